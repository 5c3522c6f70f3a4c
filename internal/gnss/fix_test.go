package gnss

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"navd/internal/geo"
)

func TestFixCheck(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		fix  Fix
		want error
	}{
		{Fix{}, nil},
		{Fix{Position: geo.Geodetic{LatRad: -90 * geo.Degree, LonRad: 360 * geo.Degree, HeightM: MaxHeightM}}, nil},
		{Fix{Position: geo.Geodetic{LatRad: 90.001 * geo.Degree}}, errLatLon},
		{Fix{Position: geo.Geodetic{LonRad: nan}}, errLatLon},
		{Fix{Position: geo.Geodetic{HeightM: MinHeightM - 1}}, errHeight},
		{Fix{Position: geo.Geodetic{HeightM: nan}}, errHeight},
		{Fix{Velocity: geo.NED{N: 8e3, D: -8e3}}, errVelocity},
		{Fix{Velocity: geo.NED{E: nan}}, errVelocity},
		{Fix{PositionSigma: geo.NED{D: -1}}, errSigma},
		{Fix{PositionSigma: geo.NED{N: 1e200}}, errSigma}, // its variance would be infinite
		{Fix{VelocitySigma: geo.NED{N: inf}}, errSigma},
		{Fix{VelocitySigma: geo.NED{E: nan}}, errSigma},
	} {
		if got := c.fix.Check(); !errors.Is(got, c.want) {
			t.Errorf("%+v: got %v, want %v", c.fix, got, c.want)
		}
	}
}

func TestQualityWords(t *testing.T) {
	if got := fmt.Sprint(None, Unstated, Single, DGNSS, Float, Fixed); got != "none single single dgnss float fixed" {
		t.Errorf("got %q", got)
	}
}
