package imu_test

import (
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
)

func TestAxesToBody(t *testing.T) {
	sensor := geo.Vec3{X: 1, Y: 2, Z: 3}
	if got := new(imu.Axes).ToBody(sensor); got != sensor {
		t.Errorf("the zero value gave %v", got)
	}
	for text, want := range map[string][3]float64{
		"x,y,z": {1, 2, 3}, "-y,-x,-z": {-2, -1, -3}, "y,z,x": {2, 3, 1}, "+X, -Y , -z": {1, -2, -3},
	} {
		if axes, err := imu.ParseAxes(text); err != nil || axes.ToBody(sensor).Array() != want {
			t.Errorf("%q: got %v, %v; want %v", text, axes.ToBody(sensor), err, want)
		}
	}
}

func TestAxesAllowExactlyTheRotationsOfACube(t *testing.T) {
	names, accepted := []string{"x", "y", "z", "-x", "-y", "-z"}, 0
	for i := range 6 * 6 * 6 {
		if _, err := imu.ParseAxes(names[i%6] + "," + names[i/6%6] + "," + names[i/36]); err == nil {
			accepted++
		}
	}
	if accepted != 24 {
		t.Errorf("%d mountings were accepted, want 24", accepted)
	}
}

func TestBadAxes(t *testing.T) {
	for text, want := range map[string]string{
		"": "not three", "x,y,z,x": "not three", "x,,z": "no axis", "x,y,w": "no axis", "--x,y,z": "no axis",
		"x,-x,z": "twice", "x,y,-z": "mirror", "y,x,z": "mirror",
	} {
		if _, err := imu.ParseAxes(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
