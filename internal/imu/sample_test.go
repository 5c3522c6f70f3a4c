package imu_test

import (
	"math"
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
)

func TestSampleCheck(t *testing.T) {
	extreme := imu.Sample{AccelMPerS2: geo.Splat(-imu.MaxAccelMPerS2), GyroRadPerS: geo.Splat(imu.MaxGyroRadPerS)}
	if err := extreme.Check(); err != nil {
		t.Errorf("at the limits: %v", err)
	}
	for _, c := range []struct {
		sample imu.Sample
		want   string
	}{
		{imu.Sample{AccelMPerS2: geo.Vec3{X: math.NaN()}}, "acceleration"},
		{imu.Sample{AccelMPerS2: geo.Vec3{Z: -2001}}, "acceleration"},
		{imu.Sample{GyroRadPerS: geo.Vec3{Y: 201}}, "angular rate"},
		{imu.Sample{GyroRadPerS: geo.Vec3{Z: math.Inf(-1)}}, "angular rate"},
		{imu.Sample{MagMicroT: geo.Vec3{Y: math.Inf(1)}}, "magnetic"},
		{imu.Sample{TempC: math.NaN()}, "temperature"},
	} {
		if err := c.sample.Check(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.sample, err, c.want)
		}
	}
}
