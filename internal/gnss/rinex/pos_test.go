package rinex

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/gnss"
)

func readPos(text string) (fixes []gnss.Fix, warnings string, err error) {
	r, err := NewPosReader(strings.NewReader(text), "x.pos")
	if err != nil {
		return nil, "", err
	}
	for {
		fix, err := r.Next()
		if errors.Is(err, io.EOF) {
			return fixes, strings.Join(r.Warnings(), "\n"), nil
		} else if err != nil {
			return fixes, "", err
		}
		fixes = append(fixes, *fix)
	}
}

const (
	degreeTitles = " latitude(deg) longitude(deg) height(m) Q ns sdn(m) sde(m) sdu(m)\n"
	degreeRow    = " 0.0 -0.5125 10.0 2 7 1.0 2.0 3.0\n"
)

func TestEveryFormOfPosGivesTheSameFix(t *testing.T) {
	want := geo.Geodetic{LonRad: -0.5125 * geo.Degree, HeightM: 10}.ECEF()
	for _, text := range []string{
		"%  GPST" + degreeTitles + "2176 282600.000" + degreeRow,
		"%  GPST" + degreeTitles + "2021/09/22 06:30:00.000" + degreeRow,
		"%  UTC" + degreeTitles + "2021/09/22 06:29:42.000" + degreeRow,
		"%  JST" + degreeTitles + "2021/09/22 15:29:42.000" + degreeRow,
		"%  GPST ,latitude(deg),longitude(deg),height(m),Q,ns,sdn(m),sde(m),sdu(m)\r\n2176,282600.000,0.0,-0.5125,10.0,2,7,1.0,2.0,3.0\r\n",
		"%  GPST latitude(d'\") longitude(d'\") height(m) Q ns sdn(m) sde(m) sdu(m)\n2176 282600.000 0 00 00.0 -0 30 45.0 10.0 2 7 1.0 2.0 3.0\n",
		"%  GPST x-ecef(m) y-ecef(m) z-ecef(m) Q ns sdx(m) sdy(m) sdz(m)\n2176 282600.000 6377891.845 -57050.568 0.0 2 7 3.0 2.0 1.0\n",
	} {
		fixes, _, err := readPos(text)
		if err != nil || len(fixes) != 1 || !IsPos([]byte(text)) {
			t.Fatalf("%q: %v, %v", text, fixes, err)
		}
		f := fixes[0]
		if f.Time != at0630 || f.Position.ECEF().Sub(want).Norm() > 0.01 || f.Quality != gnss.Float || f.Satellites != 7 || !f.HasHeight || f.HasVelocity ||
			f.PositionSigma.Vec().Sub(geo.Vec3{X: 1, Y: 2, Z: 3}).Norm() > 0.001 {
			t.Errorf("%q: %+v, not at %v", text, f, want)
		}
	}
}

func TestPosVelocityAndGeodeticHeight(t *testing.T) {
	text := shared(t, "captures/raw/x20-walk.spp-GE.pos")
	fixes, _, err := readPos(text)
	if err != nil {
		t.Fatal(err)
	}
	if f := fixes[0]; f.Velocity != (geo.NED{N: 0.01485, E: 0.01547, D: 0.11869}) || f.VelocitySigma.D != 0.28659 || !f.HasVelocityDown || math.Abs(f.Position.LatRad/geo.Degree-40.096762332) > 1e-10 {
		t.Errorf("got %+v", f)
	}
	fixes, warnings, err := readPos(strings.Replace(text, "ellipsoidal", "geodetic", 1))
	if err != nil || fixes[0].HasHeight || fixes[0].SeaLevelM != 1578.6545 || !strings.Contains(warnings, "geodetic") {
		t.Errorf("geodetic: %q, %v", warnings, err)
	}
}

func TestBadPosIsNamed(t *testing.T) {
	head := "%  GPST" + degreeTitles
	for want, text := range map[string]string{
		"line 1: no line such as":     "2176 282600.000" + degreeRow,
		"not a baseline":              "%  GPST e-baseline(m) n-baseline(m) u-baseline(m) Q\n",
		"line 2: there are 3 fields":  head + "2176 282600.000 1\n",
		"line 2: latitude must":       head + "2176 282600.000 91 0 0 1 7 1 1 1\n",
		"line 3: time runs backwards": head + "2176 282600.000" + degreeRow + "2176 282599.000" + degreeRow,
	} {
		if _, _, err := readPos(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
