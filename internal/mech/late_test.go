package mech_test

import (
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// Later stamps mean that a given GPS time lies further on in the samples. So the
// derivatives by the lateness are found by integrating a little more or less.
func TestLatenessAgainstDifferences(t *testing.T) {
	const dt, steps, nudgeS = 0.01, 200, 0.002
	start, iv := tumbling()
	lever := geo.Vec3{X: 0.8, Y: -0.3, Z: -1.1}
	var j ekf.Jacobian
	predict := func(laterS float64) (pos, vel geo.Vec3) {
		n := newINS(start)
		n.PosECEF = n.PosECEF.AddScaled(-laterS, n.VelECEF) // no position error at the start
		run(n, iv, steps, dt)
		run(n, iv, 1, dt+laterS)
		vel, _ = n.VelocityOf(lever, 0, &j)
		return n.PositionOf(lever, &j), vel
	}
	posLess, velLess := predict(-nudgeS)
	posMore, velMore := predict(nudgeS)

	n := newINS(start)
	var probed ekf.Jacobian
	b := n.Filter().MustAdd(ekf.Prior{Size: 1})
	n.Filter().AddNoise(n.Late, b, geo.Identity())
	probed.AddScalar(b, 1)
	run(n, iv, steps+1, dt)
	check := func(name string, change geo.Vec3) {
		got, want := n.Filter().Covariance(&j, &probed).T()[0], change.Scale(0.5/nudgeS)
		if got.Sub(want).Norm() > 0.01*want.Norm() {
			t.Errorf("%s by lateness is %v, want %v", name, got, want)
		}
	}
	n.PositionOf(lever, &j)
	check("position", posMore.Sub(posLess))
	n.VelocityOf(lever, 0, &j)
	check("velocity", velMore.Sub(velLess))
}

func TestLatenessAloneMovesNoPrediction(t *testing.T) {
	start, _ := tumbling()
	n := newINS(start)
	var j ekf.Jacobian
	n.Aim(n.Time)
	before := n.PositionOf(geo.Vec3{}, &j)
	n.Filter().SetValue(n.Late, 2)
	n.Feedback()
	if moved := n.PositionOf(geo.Vec3{}, &j).Sub(before).Norm(); moved > 1e-8 || n.LateS != mech.MaxLateS {
		t.Errorf("the position moved by %g m, and the lateness is %g s", moved, n.LateS)
	}
}
