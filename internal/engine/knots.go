package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// knotEveryS is how often the estimate is smoothed. Between two knots the IMU fills in.
const knotEveryS = 1.0

// knot is one navigator at a marked instant: as filtered, and after the backward pass as smoothed.
type knot struct {
	Correction
	run     int
	swings  uint32 // times that its heading has been set by force
	antenna aid.Antenna
	doubt   geo.Mat3 // of a heading by the compass, beyond what the filter knows

	// Once smoothed.
	headingRad, gyroBiasRadPerS float64  // deviations
	lateWithVelocity            geo.Vec3 // covariance, NED
	leads                       bool     // the next knot follows from it with no step
}

// tracer marks the navigators as the estimator runs.
type tracer struct {
	smoother *ekf.Smoother
	knots    []knot     // at the index of their mark
	ends     []ekf.Mark // the leader's last of each chain
	blocks   mech.Blocks
	run      int
	markedAt clock.Time
}

// trace makes a knot of each navigator, if one is due or forced.
func (e *estimator) trace(forced bool) {
	t := e.tracer
	if t == nil || !e.running() {
		return
	}
	if since := e.time().SecondsSince(t.markedAt); e.leader().ins.Filter().LastMark() != ekf.NoMark && (since == 0 || since < knotEveryS && !forced) {
		return
	}
	t.markedAt, t.blocks = e.time(), e.leader().ins.Blocks
	known := KnownTilt | KnownYaw.when(e.knowsHeading()) |
		(KnownHorizontal | KnownVelocity | (KnownHeight | KnownVelocityDown).when(e.hasHeight)).when(e.phase != tiltOnly)
	var extra spread
	e.doubtCompass(&extra)
	for _, i := range e.bank.Live() {
		n := &e.navigators[i]
		n.ins.Settle()
		t.smoother.Mark(n.ins.Filter())
		k := knot{run: t.run, swings: n.ins.Swings, antenna: n.position.Antenna, doubt: extra.tilt}
		k.state, k.known, k.resets, k.paced = n.ins.State, known, e.resets, e.paced()
		if m := n.chassis.Mounting(&n.ins); m.YawRad.Sigma > 0 && e.phase == aligned {
			k.vehicleToBody, k.known = m.VehicleToBody(), known|KnownVehicle
		}
		t.knots = append(t.knots, k)
	}
}

// endChain notes that the navigators are about to be given up.
func (e *estimator) endChain() {
	if t := e.tracer; t != nil && e.running() {
		if last := e.leader().ins.Filter().LastMark(); last != ekf.NoMark && (len(t.ends) == 0 || t.ends[len(t.ends)-1] != last) {
			t.ends = append(t.ends, last)
		}
	}
}

// smooth returns the knots of the navigators that prevailed, smoothed, the newest first.
func (t *tracer) smooth(cfg *Config) (knots []knot, err error) {
	f := ekf.New(capacity)
	var ins mech.INS
	var scratch [2]ekf.Jacobian
	for i := len(t.ends) - 1; i >= 0 && err == nil; i-- {
		var later *knot
		err = t.smoother.Walk(t.ends[i], f, func(mark ekf.Mark) {
			k := &t.knots[mark]
			ins.Resume(f, k.state, t.blocks)
			ins.Feedback()
			retilt(&ins, k.state.BodyToECEF)
			point := aid.FixedAntenna(cfg.OutputBody)
			if cfg.OutputAtAntenna {
				point = k.antenna
			}
			k.state, k.outputShift = ins.State, point.Body(&ins).Sub(cfg.OutputBody)
			_, ecefToNED := geo.Locate(ins.PosECEF)
			k.lateWithVelocity = ecefToNED.Apply(f.Between(ins.Late, ins.Velocity)[0])
			k.headingRad = ins.HeadingSigma()
			k.gyroBiasRadPerS = root(f.Between(ins.GyroBias, ins.GyroBias).Diagonal().Norm())
			if later != nil {
				k.inherit(later)
			}
			k.forecast.set(&ins, &point, &spread{tilt: k.doubt}, &scratch)
			if f.Sound() {
				knots, later = append(knots, *k), k
			}
		})
	}
	return knots, err
}

// retilt redoes a correction of attitude as a tilt and then a turn. Before alignment the turn is
// large enough for the order to matter.
func retilt(ins *mech.INS, filtered geo.Quat) {
	whole, down := ins.BodyToECEF.Mul(filtered.Inverse()).Log(), ins.Down()
	turn := down.Scale(whole.Dot(down))
	tilt := whole.Sub(turn)
	ins.BodyToECEF = geo.Exp(turn).Mul(geo.Exp(tilt)).Mul(filtered)
}

// underWay returns the forecast, with what the doubt of the stamps adds to that of the velocity
// at an acceleration.
func (k *knot) underWay(accelNED geo.Vec3) forecast {
	f := k.forecast
	f.velocity[0] = f.velocity[0].Add(accelNED.Times(k.lateWithVelocity.Scale(2).AddScaled(f.late, accelNED)))
	return f
}

// inherit takes from the next knot of a chain what has come to be known since.
func (k *knot) inherit(later *knot) {
	k.leads = k.resets == later.resets
	k.known |= later.known & (KnownHeight | KnownVelocityDown)
	if k.swings == later.swings {
		if later.doubt == (geo.Mat3{}) { // motion has shown the heading since
			k.doubt = later.doubt
		}
		k.known = k.known&^KnownYaw | (later.known & KnownYaw).when(k.headingRad < align.LostSigmaRad)
	}
	if later.known.Has(KnownVehicle) && k.resets == later.resets {
		k.vehicleToBody, k.known = later.vehicleToBody, k.known|KnownVehicle
	}
}

// carryHeading gives a knot with no heading that of the next, taken back through the gyros.
// arrived is the knot's state, integrated up to the next.
func (k *knot) carryHeading(later *knot, arrived *mech.State, cfg *Config) {
	dt := later.state.Time.SecondsSince(k.state.Time)
	walk := cfg.IMUSpec().Gyro.BiasWalk
	k.gyroBiasRadPerS = math.Sqrt(later.gyroBiasRadPerS*later.gyroBiasRadPerS + walk*walk*dt)
	sigma := later.headingRad + k.gyroBiasRadPerS*dt
	if sigma > align.LostSigmaRad {
		return
	}
	toNED := func(s *mech.State) geo.Quat {
		_, ecefToNED := geo.Locate(s.PosECEF)
		return ecefToNED.Quat().Mul(s.BodyToECEF)
	}
	off := toNED(&later.state).Mul(toNED(arrived).Inverse())
	turn := geo.Exp(geo.Gravity(k.state.PosECEF).Unit().Scale(2 * math.Atan2(off.Z, off.W)))
	arm := k.state.BodyToECEF.Apply(cfg.AntennaBody)
	k.state.PosECEF, k.state.BodyToECEF = k.state.PosECEF.Add(arm).Sub(turn.Apply(arm)), turn.Mul(k.state.BodyToECEF)
	k.forecast.attitude[0][0].Z, k.forecast.attitude[0][1].Z, k.forecast.attitude[0][2] = 0, 0, geo.Vec3{Z: sigma * sigma}
	k.headingRad, k.known = sigma, k.known|KnownYaw
}
