package aid

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/mech"
)

const capacity = 42 + RangeStates

var (
	home      = geo.Geodetic{LatRad: -33 * geo.Degree, LonRad: 151 * geo.Degree, HeightM: 80}
	homeToNED = home.ECEFToNED()
)

// rig is an INS with steady readings, and room for aids.
type rig struct {
	mech.INS
	m       *ekf.Measurement
	reading mech.Interval
	noise   mech.Noise
	rng     *rand.Rand
}

// newRig returns a rig that is parked at home, level and facing north, and knows it.
func newRig(spec imu.Spec) *rig {
	r := &rig{
		m: ekf.NewMeasurement(gnss.MaxSights, capacity), rng: rand.New(rand.NewPCG(1, 3)),
		reading: mech.Interval{Accel: homeToNED.Apply(geo.Gravity(home.ECEF())).Scale(-1), Gyro: homeToNED.Apply(geo.EarthRateECEF())},
		noise:   mech.Noise{Accel: geo.Splat(spec.Accel.Noise * spec.Accel.Noise), Gyro: geo.Splat(spec.Gyro.Noise * spec.Gyro.Noise)},
	}
	r.Init(ekf.New(capacity), ekf.NewTransition(capacity), mech.State{PosECEF: home.ECEF(), BodyToECEF: homeToNED.T().Quat()}, spec)
	return r
}

func (r *rig) run(seconds float64) {
	const dt = 0.02
	for range int(math.Round(seconds / dt)) {
		r.reading.Start, r.reading.End = r.Time, r.Time.Add(clock.Seconds(dt))
		r.Advance(&r.reading, r.reading.End, &r.noise)
	}
}

// fix returns a fix for now, at an offset from home.
func (r *rig) fix(offsetNED geo.Vec3, sigmaM float64) *gnss.Fix {
	at, _ := geo.Locate(home.ECEF().Add(homeToNED.ApplyT(offsetNED)))
	return &gnss.Fix{Time: r.Time, Position: at, PositionSigma: geo.AsNED(geo.Splat(sigmaM)), Quality: gnss.Unstated, HasHeight: true}
}

func (r *rig) offsetNED() geo.Vec3 { return homeToNED.Apply(r.PosECEF.Sub(home.ECEF())) }

func (r *rig) random(sigma float64) geo.Vec3 {
	return geo.Vec3{X: r.rng.NormFloat64(), Y: r.rng.NormFloat64(), Z: r.rng.NormFloat64()}.Scale(sigma)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g within %.3g", what, got, want, tolerance)
	}
}

func within(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s = %.4g, want %.4g to %.4g", what, got, low, high)
	}
}
