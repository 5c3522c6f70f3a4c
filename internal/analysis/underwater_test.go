package analysis

import (
	"cmp"
	"math"
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
)

// The columns of Farrell's table 12.2: each has the aids of those before it.
const (
	lblAlone = iota
	withDepth
	withDVL
)

// dive is a case of that table. The speed of sound is the 16th state.
type dive struct {
	speedMPerS, yawRadPerS float64
	aids                   int
	levers                 bool
}

func (d dive) play(t *testing.T) *ekf.Filter {
	t.Helper()
	var lbl, depth, dvl geo.Vec3
	if d.levers {
		lbl, depth, dvl = geo.Vec3{X: 1, Z: -0.2}, geo.Vec3{X: -0.457, Z: -0.07}, geo.Vec3{Z: 0.159}
	}
	p := newPlatform(imu.Spec{Accel: imu.Errors{Bias: 1e-2}, Gyro: imu.Errors{Bias: 1e-4}}, d.speedMPerS)
	slowness := p.Filter().MustAdd(ekf.Prior{Name: "speed of sound", Size: 1, Sigma: 0.01})
	for range 10 {
		p.coast(2, 0.1, d.yawRadPerS)
		use(t, p.Filter(), func(m *ekf.Measurement) {
			at := p.PositionOf(lbl, &m.Scratch)
			for _, beacon := range []geo.Vec3{{X: -30, Y: -20}, {X: 70, Y: -20}, {X: 70, Y: 60}, {X: -30, Y: 60}} {
				sight := at.Sub(site.ECEF()).Sub(toNED.ApplyT(beacon))
				row := m.Add(0, 1e-4)
				row.AddAlong(sight.Unit(), &m.Scratch)
				row.Add(slowness, sight.Norm())
			}
			if d.aids >= withDepth {
				p.PositionOf(depth, &m.Scratch)
				m.Add(0, 1e-4).AddAlong(toNED[2], &m.Scratch)
			}
			if d.aids >= withDVL {
				p.BodyMotion(dvl, &m.Scratch)
				for _, axis := range geo.Identity() {
					m.Add(0, 1e-4).AddAlong(axis, &m.Scratch)
				}
			}
		})
	}
	return p.Filter()
}

// Under way with all three aids, the one null vector is a tilt that hides behind a bias.
func TestUnderwaterCruise(t *testing.T) {
	o, directions := observed(t, dive{speedMPerS: 1, aids: withDVL}.play(t), 0.01)
	if o.Rank != 15 || len(o.States) != 16 || directions[0] != "accelerometer bias y, which cannot be told from tilt about north" && directions[0] != "tilt about north, which cannot be told from accelerometer bias y" {
		t.Fatalf("rank %d of %d: %q, %.3g", o.Rank, len(o.States), directions, o.Strengths)
	}
	d := o.Unobservable[0]
	near(t, "bias over tilt", math.Abs(math.Log(math.Abs(d[0].Error/d[1].Error))), math.Log(geo.StandardGravity), 0.01)
}

// The book counts every direction that is not nil, on an Earth that does not turn. Here it
// turns, so only those count that 20 s of data show. Of the 24 ranks, 19 are then the book's.
func TestUnderwaterRanks(t *testing.T) {
	const least = 0.015 // the strongest direction that is left out has 0.012, and the weakest that counts 0.021
	// The other five have lever arms.
	unlikeTheBook := map[dive]int{
		{0, 0.1, withDVL, true}: 14, // the book's own model gives 14 too
		// What else the arms show under way is weaker than that.
		{1, 0, lblAlone, true}: 11, {1, 0, withDepth, true}: 12, {1, 0.1, lblAlone, true}: 11, {1, 0.1, withDepth, true}: 12,
	}
	for _, row := range []struct {
		speedMPerS, yawRadPerS float64
		book                   [3][2]int // for each column, without and with lever arms
	}{
		{0, 0, [3][2]int{{9, 11}, {12, 12}, {12, 13}}},
		{0, 0.1, [3][2]int{{9, 11}, {12, 12}, {12, 13}}},
		{1, 0, [3][2]int{{9, 12}, {12, 13}, {15, 15}}},
		{1, 0.1, [3][2]int{{9, 12}, {12, 14}, {15, 15}}},
	} {
		for aids, ranks := range row.book {
			for i, book := range ranks {
				d := dive{row.speedMPerS, row.yawRadPerS, aids, i == 1}
				if o, _ := observed(t, d.play(t), least); o.Rank != cmp.Or(unlikeTheBook[d], book) {
					t.Errorf("%+v: rank %d, and %d in the book: %.2g", d, o.Rank, book, o.Strengths)
				}
			}
		}
	}
}
