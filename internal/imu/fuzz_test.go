package imu_test

import (
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
)

func FuzzParseAxes(f *testing.F) {
	for _, text := range []string{"-y,-x,-z", " +X, z ,-y", "x,x,z", "x,y,-z"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		axes, err := imu.ParseAxes(text)
		x, y, z := axes.ToBody(geo.Vec3{X: 1}), axes.ToBody(geo.Vec3{Y: 1}), axes.ToBody(geo.Vec3{Z: 1})
		if err == nil && (x.Cross(y) != z || z.Norm() != 1) {
			t.Errorf("%q is no rotation: %v %v %v", text, x, y, z)
		}
	})
}
