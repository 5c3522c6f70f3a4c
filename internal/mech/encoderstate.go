package mech

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

const (
	// The wheels' rates are smoothed over rateFastS against the coarseness of ticks, and
	// again over rateSlowS to show how they change.
	rateFastS, rateSlowS = 0.06, 0.15

	// slopeLastsM is the way over which the ground keeps its slope.
	slopeLastsM = 50.0
)

// Drive is the geometry of a differential drive.
type Drive struct {
	LeftM, RightM float64 // the way that a wheel rolls for each unit that it reports
	TrackM        float64
}

// Sides holds a value for each wheel, in the unit that the wheels report.
type Sides struct{ Left, Right float64 }

func (s Sides) toward(other Sides, share float64) Sides {
	return Sides{s.Left + share*(other.Left-s.Left), s.Right + share*(other.Right-s.Right)}
}

// travel is a way forward and a turn to the right, or their rates, each with its
// derivative by the relative errors of LeftM, RightM and TrackM.
type travel struct {
	way, turn           float64
	wayByErr, turnByErr geo.Vec3
}

func (d Drive) travel(s Sides) travel {
	left, right := d.LeftM*s.Left, d.RightM*s.Right
	return travel{
		way: (left + right) / 2, wayByErr: geo.Vec3{X: left / 2, Y: right / 2},
		turn: (left - right) / d.TrackM, turnByErr: geo.Vec3{X: left, Y: -right, Z: right - left}.Scale(1 / d.TrackM),
	}
}

// EncoderState is the pose of the midpoint of a differential drive's axle (Farrell 9.2).
type EncoderState struct {
	Time        clock.Time
	PosECEF     geo.Vec3
	LevelToECEF geo.Quat // from the body's axes as they would be with no roll or pitch
	SlopeRad    float64  // of the way ahead, uphill
	BankRad     float64  // of the ground, down to the right; it only tips the lever arms
	Drive       Drive

	// LateS is how late the wheels' stamps are: the state is that of GPS time Time − LateS.
	LateS float64

	fast, slow Sides // per second
}

// Cruise sets the recent rates of the wheels.
func (s *EncoderState) Cruise(rates Sides) { s.fast, s.slow = rates, rates }

// ratesAgo returns the wheels' rates a short time ago.
func (s *EncoderState) ratesAgo(seconds float64) Sides {
	return s.fast.toward(s.slow, (seconds-rateFastS)/rateSlowS)
}

// stride is one step of the state.
type stride struct {
	travel
	seconds           float64
	ahead, up, down   geo.Vec3 // along the ground and square to it at mid-step, and the vertical
	chordShare, slope float64  // the chord over the arc; the share of the slope that is kept
}

// advance rolls along an arc, at steady rates, up to a later time.
func (s *EncoderState) advance(rates Sides, to clock.Time) stride {
	dt := to.SecondsSince(s.Time)
	st := stride{travel: s.Drive.travel(Sides{rates.Left * dt, rates.Right * dt}), seconds: dt, chordShare: 1}
	if st.turn != 0 {
		st.chordShare = math.Sin(st.turn/2) / (st.turn / 2)
	}
	st.ahead, st.up, st.down = s.axes(st.turn / 2)
	st.slope = math.Exp(-math.Abs(st.way) / slopeLastsM)

	s.PosECEF = s.PosECEF.AddScaled(st.way*st.chordShare, st.ahead)
	sin, cos := math.Sincos(st.turn) // a turn on a hillside trades slope for bank
	s.SlopeRad, s.BankRad = st.slope*(cos*s.SlopeRad-sin*s.BankRad), st.slope*(sin*s.SlopeRad+cos*s.BankRad)
	s.turn(st.turn)
	s.fast = s.fast.toward(rates, -math.Expm1(-dt/rateFastS))
	s.slow = s.slow.toward(s.fast, -math.Expm1(-dt/rateSlowS))
	s.Time = to
	return st
}

// axes returns the directions of a stride, for a heading that is turned to the right.
func (s *EncoderState) axes(turnRad float64) (ahead, up, down geo.Vec3) {
	sinTurn, cosTurn := math.Sincos(turnRad)
	sin, cos := math.Sincos(s.SlopeRad)
	level, down := s.LevelToECEF.Apply(geo.Vec3{X: cosTurn, Y: sinTurn}), s.LevelToECEF.Apply(geo.Vec3{Z: 1})
	return level.Scale(cos).AddScaled(-sin, down), level.Scale(-sin).AddScaled(-cos, down), down
}

// turn changes the heading, and keeps the axes level as the Earth curves.
func (s *EncoderState) turn(rad float64) {
	_, ecefToNED := geo.Locate(s.PosECEF)
	tip := s.LevelToECEF.Apply(geo.Vec3{Z: 1}).Cross(ecefToNED[2])
	s.LevelToECEF = geo.Exp(tip).Mul(s.LevelToECEF).Mul(geo.Exp(geo.Vec3{Z: rad})).Normalized()
}
