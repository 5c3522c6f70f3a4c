package mech

import (
	"math"
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
)

func TestCruiseIsTheSameAtAnyRate(t *testing.T) {
	const seconds, sigmaMPerS = 30.0, 2.0
	for _, steps := range []int{1, 30, 600} {
		c := NewCruise(ekf.New(CruiseStates), geo.Vec3{X: 6378137})
		c.Unsettle(Upset{VelStepECEF: geo.Vec3{Y: 10}, VelocitySigmaMPerS: sigmaMPerS})
		for range steps {
			c.Advance(seconds / float64(steps))
		}
		got := c.Filter().Between(c.Position, c.Position).Diagonal()
		want := geo.Vec3{X: cruiseDownWalk * cruiseDownWalk, Y: cruiseLevelWalk * cruiseLevelWalk, Z: cruiseLevelWalk * cruiseLevelWalk}.
			Scale(seconds * seconds * seconds / 3).Add(geo.Splat(sigmaMPerS * sigmaMPerS * seconds * seconds))
		if math.Abs(c.PosECEF.Y-300) > 1e-9 || got.Sub(want).Norm() > 1e-6*want.Norm() {
			t.Errorf("%d steps: went %v m with variances %v, want 300 m and %v", steps, c.PosECEF.Y, got, want)
		}
	}
}
