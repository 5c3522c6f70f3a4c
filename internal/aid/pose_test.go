package aid

import (
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

func headingModel(r *rig) Model {
	var a Heading
	reading := sensor.Reading{Kind: sensor.Heading}
	reading.Set(sensor.Yaw, 0.4)
	a.observe(r, &reading, &Setting{Rig: &sensor.Rig{Heading: sensor.HeadingRig{MountRad: 1}}, Known: &InstrumentErrors{}})
	return &a
}

func baroModel(r *rig) Model {
	a := Baro{baseM: -200, altitudeM: 70}
	a.addStates(r.Filter())
	r.Filter().SetValue(a.scale, 0.03)
	return &a
}

// agreeingPose takes its reading from the undisturbed state, since the rows' derivatives are
// those at a small residual.
type agreeingPose struct {
	Pose
	truth *poseReading
}

func (a *agreeingPose) Linearize(p mech.Process, m *ekf.Measurement) {
	if f, in := &a.frame, a.truth; in.variance == 0 {
		toFrame := aboutDown(-f.settledRad).Mat().Mul(f.toNED)
		vel, _ := p.VelocityOf(in.leverBody, 0, &m.Scratch)
		in.position, in.velocity = toFrame.Apply(p.PositionOf(in.leverBody, &m.Scratch).Sub(f.pivotECEF)), toFrame.Apply(vel)
		in.angles, in.variance = geo.EulerOf(toFrame.MulT(in.axesECEF(p, m))), 1
	}
	a.reading = *a.truth
	a.Pose.Linearize(p, m)
}

// agreedPoses holds a reading for each number of position axes, made at the first linearization.
var agreedPoses = map[int]*poseReading{}

func poseModel(r *rig, positions, velocities int) Model {
	if agreedPoses[positions] == nil {
		agreedPoses[positions] = &poseReading{
			positions: positions, velocities: velocities, hasTilt: true, hasYaw: true,
			leverBody: leverBody, axesBody: geo.Exp(geo.Vec3{X: 0.3, Z: -0.8}).Mat(),
		}
	}
	a := agreeingPose{truth: agreedPoses[positions]}
	a.frame.begin(r.Filter(), r.PosECEF, r.Time, &sensor.PoseRig{Origin: &home, YawRad: 2}, true)
	return &a
}

// The pressures are those of the 1976 standard atmosphere's table, by geopotential height.
func TestPressureAltitude(t *testing.T) {
	for heightM, pressurePa := range map[float64]float64{0: 101325, 1000: 89874.6, 5000: 54019.9, 11000: 22632.1, 20000: 5474.89} {
		near(t, "pressure altitude", PressureAltitudeM(pressurePa), heightM, 0.1)
	}
}
