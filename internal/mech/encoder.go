package mech

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
)

const (
	// EncoderStates is how many states an Encoder adds to its filter.
	EncoderStates = lastingStates + 3

	// lastingStates are those of EncoderBlocks, less Sway.
	lastingStates = 10

	// SlopeSigmaRad is the slope of ordinary ground.
	SlopeSigmaRad = 0.07

	// The wheels miss swayMPerS of the velocity, and what it changes by in swayS.
	swayMPerS, swayS = 0.02, 0.05
)

// Slip is the variance that rolling adds.
type Slip struct {
	// For each metre: m² along the track and square to it, and rad² of heading, and of slope and bank.
	Along, Across, Heading, Slope float64

	// For each radian of turn, in which tyres scrub.
	TurnAcross, TurnHeading float64

	Drive float64 // of each of its relative errors, for each metre

	// Crab is the variance of the angle between the heading and the way of travel, which
	// is all that fixes show. It does not grow.
	Crab float64
}

// EncoderBlocks are the error states of dead reckoning.
type EncoderBlocks struct {
	Position ekf.Block // ECEF
	Heading  ekf.Block
	Wheels   ekf.Block // relative errors of the Drive: left, right, track
	Slope    ekf.Block // and bank
	Late     ekf.Block
	Sway     ekf.Block // ECEF velocity that the wheels miss, new at each instant
}

// Encoder is the process model of a differential drive with no IMU (Farrell, chapter 9).
type Encoder struct {
	EncoderState
	EncoderBlocks
	Slip Slip

	filter *ekf.Filter
	phi    *ekf.Transition
	drift  Drift
}

// Init starts the model at a state that is exactly known, and adds its blocks to an empty filter.
func (n *Encoder) Init(filter *ekf.Filter, phi *ekf.Transition, state EncoderState, slip Slip) {
	add := func(name string, size int) ekf.Block { return filter.MustAdd(ekf.Prior{Name: name, Size: size}) }
	*n = Encoder{EncoderState: state, Slip: slip, filter: filter, phi: phi}
	n.EncoderBlocks = EncoderBlocks{
		Position: add("position", 3), Heading: add("heading", 1), Wheels: add("wheel radii and track", 3),
		Slope: add("slope and bank", 2), Late: add("wheel time offset", 1), Sway: add("sway", 3),
	}
}

// Advance rolls at steady rates up to a later time. The covariance follows at once.
func (n *Encoder) Advance(rates Sides, to clock.Time) {
	st := n.advance(rates, to)
	chord, f := st.way*st.chordShare, n.filter
	sideways := st.down.Cross(st.ahead)

	n.phi.Clear()
	j := n.phi.Set(n.Position)
	j.AddScalar(n.Position, 1)
	j.AddColumn(n.Heading, sideways.Scale(chord))
	j.AddColumn(n.Slope, st.up.Scale(chord))
	byTurn := sideways.Scale(chord/2).AddScaled(-st.way*st.turn/12, st.ahead)
	j.Add(n.Wheels, geo.Outer(st.ahead.Scale(st.chordShare), st.wayByErr).Add(geo.Outer(byTurn, st.turnByErr)))
	j = n.phi.Set(n.Heading)
	j.AddScalar(n.Heading, 1)
	j.Add(n.Wheels, geo.Mat3{st.turnByErr})
	sin, cos := math.Sincos(st.turn)
	j = n.phi.Set(n.Slope)
	j.Add(n.Slope, geo.Mat3{{X: cos, Y: -sin}, {X: sin, Y: cos}}.Scale(st.slope))
	j.Add(n.Wheels, geo.Outer(geo.Vec3{X: -n.BankRad, Y: n.SlopeRad}, st.turnByErr))
	f.Apply(n.phi)

	way, turn, slip := math.Abs(st.way), math.Abs(st.turn), &n.Slip
	across := geo.Identity().Scale(slip.Across*way + slip.TurnAcross*turn)
	f.AddNoise(n.Position, n.Position, across.AddScaled((slip.Along-slip.Across)*way, geo.Outer(st.ahead, st.ahead)))
	f.Rescale(n.Heading, 1, slip.Heading*way+slip.TurnHeading*turn)
	f.Rescale(n.Slope, 1, slip.Slope*way)
	f.Rescale(n.Wheels, 1, slip.Drive*way)
	f.Age(st.seconds)
}

// Aim makes the model ready for the measurements of its present instant.
func (n *Encoder) Aim() {
	now, before := n.Drive.travel(n.ratesAgo(0)), n.Drive.travel(n.ratesAgo(swayS))
	n.filter.Blame(n.filter.Name(n.Sway.Index()))
	n.filter.Reset(n.Sway, swayMPerS+math.Abs(now.way-before.way)+math.Abs(now.turn-before.turn)*n.Drive.TrackM)
	n.filter.Blame("")
}

// Filter implements Process.
func (n *Encoder) Filter() *ekf.Filter { return n.filter }

// PositionError implements Process.
func (n *Encoder) PositionError() ekf.Block { return n.Position }

// Feedback implements Process.
func (n *Encoder) Feedback() {
	f := n.filter
	pos, drive := f.Take(n.Position), f.Take(n.Wheels)
	n.PosECEF, n.drift.PosECEF = n.PosECEF.Add(pos), n.drift.PosECEF.Add(pos)
	n.Drive = Drive{n.Drive.LeftM * math.Exp(drive.X), n.Drive.RightM * math.Exp(drive.Y), n.Drive.TrackM * math.Exp(drive.Z)}
	tilt := f.Take(n.Slope)
	n.SlopeRad, n.BankRad = n.SlopeRad+tilt.X, n.BankRad+tilt.Y
	n.LateS = max(-MaxLateS, min(n.LateS+f.Take(n.Late).X, MaxLateS))
	n.turn(f.Take(n.Heading).X)
	f.Take(n.Sway)
}

// PositionOf implements Process.
func (n *Encoder) PositionOf(leverBody geo.Vec3, j *ekf.Jacobian) geo.Vec3 {
	ahead, up, down := n.axes(0)
	arm := n.LevelToECEF.Mul(geo.Euler{RollRad: n.BankRad, PitchRad: n.SlopeRad}.BodyToNED()).Apply(leverBody)
	swing, rate := down.Cross(n.LevelToECEF.Apply(leverBody)), n.Drive.travel(n.fast)
	vel := ahead.Scale(rate.way).AddScaled(rate.turn, swing)
	offset := arm.AddScaled(n.LateS, vel)
	j.Clear()
	j.AddScalar(n.Position, 1)
	j.AddColumn(n.Heading, down.Cross(offset))
	j.AddColumn(n.Late, vel)
	j.Add(n.Slope, geo.Mat3{ahead.Cross(up).Cross(arm).AddScaled(n.LateS*rate.way, up), ahead.Cross(arm)}.T())
	j.Add(n.Wheels, geo.Outer(ahead, rate.wayByErr).Add(geo.Outer(swing, rate.turnByErr)).Scale(n.LateS))
	return n.PosECEF.Add(offset)
}

// HeadingOf returns the turn from LevelToECEF to the heading at GPS time Time. The Jacobian
// is that of the heading, in its first row.
func (n *Encoder) HeadingOf(j *ekf.Jacobian) float64 {
	rate := n.Drive.travel(n.fast).turn
	j.Clear()
	j.AddScalar(n.Heading, 1)
	j.AddScalar(n.Late, rate)
	return rate * n.LateS
}

// VelocityOf implements Process.
func (n *Encoder) VelocityOf(leverBody geo.Vec3, lagS float64, j *ekf.Jacobian) (vel, perLag geo.Vec3) {
	agoS := lagS - n.LateS
	then, earlier, midway := n.Drive.travel(n.ratesAgo(agoS)), n.Drive.travel(n.ratesAgo(agoS+1)), n.Drive.travel(n.ratesAgo(agoS/2))
	ahead, up, down := n.axes(-agoS * midway.turn)
	swing := down.Cross(n.LevelToECEF.Apply(geo.Exp(geo.Vec3{Z: -agoS * midway.turn}).Apply(leverBody)))
	vel = ahead.Scale(then.way).AddScaled(then.turn, swing)
	turned := down.Cross(vel)
	perLag = ahead.Scale(earlier.way-then.way).AddScaled(earlier.turn-then.turn, swing).AddScaled(-then.turn, turned)
	j.Clear()
	j.AddScalar(n.Sway, 1)
	j.AddColumn(n.Heading, turned)
	j.AddColumn(n.Slope, up.Scale(then.way))
	j.AddColumn(n.Late, perLag.Scale(-1))
	j.Add(n.Wheels, geo.Outer(ahead, then.wayByErr).Add(geo.Outer(swing, then.turnByErr)).AddScaled(-agoS, geo.Outer(turned, midway.turnByErr)))
	return vel, perLag
}

// BodyMotion implements Process.
func (n *Encoder) BodyMotion(leverBody geo.Vec3, j *ekf.Jacobian) BodyMotion {
	now, earlier := n.Drive.travel(n.ratesAgo(0)), n.Drive.travel(n.ratesAgo(1))
	swing := geo.Vec3{Z: 1}.Cross(leverBody)
	j.Clear()
	j.Add(n.Wheels, geo.Mat3{now.wayByErr}.Add(geo.Outer(swing, now.turnByErr)))
	return BodyMotion{
		Vel: geo.Vec3{X: now.way}.AddScaled(now.turn, swing), Rate: geo.Vec3{Z: now.turn},
		Accel: geo.Vec3{X: now.way - earlier.way, Y: now.way * now.turn}, ToECEF: n.LevelToECEF,
	}
}

// RateOf implements Process. There are no gyros, so it is the rate that the wheels give.
func (n *Encoder) RateOf(_ geo.Vec3, j *ekf.Jacobian) geo.Vec3 {
	now := n.Drive.travel(n.ratesAgo(0))
	j.Clear()
	j.Add(n.Wheels, geo.Mat3{2: now.turnByErr})
	return geo.Vec3{Z: now.turn}
}

// Drift implements Process.
func (n *Encoder) Drift() Drift { return n.drift }

// Stray implements Process. The third difference of a random walk has six times the
// variance of its step, and that of its integral once the step's.
func (n *Encoder) Stray(seconds float64) float64 {
	rate := n.Drive.travel(n.slow)
	way, turn, slip := math.Abs(rate.way)*seconds, math.Abs(rate.turn)*seconds, &n.Slip
	return 3*(slip.Along+slip.Across)*way + 6*slip.TurnAcross*turn + way*way*(slip.Heading*way+slip.TurnHeading*turn)/2
}

// Unsettle implements Process. Velocity follows from the wheels, and takes no doubt of its own.
func (n *Encoder) Unsettle(u Upset) {
	n.PosECEF = n.PosECEF.Add(u.StepECEF)
	n.filter.Rescale(n.Position, 1, u.PositionSigmaM*u.PositionSigmaM)
	n.filter.Rescale(n.Heading, 1, u.HeadingSigmaRad*u.HeadingSigmaRad)
	n.filter.Rescale(n.Slope, 1, u.TiltSigmaRad*u.TiltSigmaRad)
	n.filter.Rescale(n.Late, 1, u.LateSigmaS*u.LateSigmaS)
}

// EncoderSnapshot is an Encoder with the covariance of its own states, as a plain value.
type EncoderSnapshot struct {
	EncoderState
	slip       Slip
	covariance [lastingStates][lastingStates]float64
}

// Snapshot returns what Resume needs.
func (n *Encoder) Snapshot() EncoderSnapshot {
	s := EncoderSnapshot{EncoderState: n.EncoderState, slip: n.Slip}
	for i := range s.covariance {
		for j := range s.covariance[i] {
			s.covariance[i][j] = n.filter.At(i, j)
		}
	}
	return s
}

// Resume empties a filter, and goes on in it from a snapshot.
func (n *Encoder) Resume(filter *ekf.Filter, phi *ekf.Transition, s *EncoderSnapshot) {
	filter.Clear()
	n.Init(filter, phi, s.EncoderState, s.slip)
	for i := range s.covariance {
		for j := i; j < lastingStates; j++ {
			filter.AddNoise(n.Position.State(i), n.Position.State(j), geo.Mat3{{X: s.covariance[i][j]}})
		}
	}
}
