package atmosphere

import (
	"math"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

func TestKlobuchar(t *testing.T) {
	k := gnss.Klobuchar{Alpha: [4]float64{3.82e-8, 1.49e-8, -1.79e-7, 0}, Beta: [4]float64{1.43e5, 0, -3.28e5, 1.13e5}}
	at := geo.Geodetic{LatRad: 40 * geo.Degree, LonRad: -100 * geo.Degree}
	delayM := func(k gnss.Klobuchar, s time.Duration) float64 {
		return IonosphereM(k, clock.FromWeek(2000, s*time.Second), at, 210*geo.Degree, 20*geo.Degree)
	}
	for s, want := range map[time.Duration]float64{74700: 23.784148, 74700 + 3*86400: 23.784148, 31500: 3.261779} {
		if got := delayM(k, s); math.Abs(got-want) > 1e-5 {
			t.Errorf("at %d s: %.6f m, want %.6f", s, got, want)
		}
	}
	if day, night := delayM(gnss.Klobuchar{}, 74700), delayM(gnss.Klobuchar{}, 31500); day < 2*night {
		t.Errorf("the default gives %.1f m by day and %.1f m by night", day, night)
	}
}

func TestDryTroposphereAgreesWithChao(t *testing.T) {
	dryM, _ := zenithM(geo.Geodetic{LatRad: 45 * geo.Degree})
	for degrees, want := range map[float64]float64{90: 2.3062, 45: 3.2551, 15: 8.7555, 5: 23.5346} {
		if got := dryM * TroposphereSlant(degrees*geo.Degree); math.Abs(got/want-1) > 0.005 {
			t.Errorf("at %g°: %.4f m, want %.4f", degrees, got, want)
		}
	}
}

func TestTroposphereThinsSmoothly(t *testing.T) {
	last := TroposphereM(geo.Geodetic{}, math.Pi/2)
	if last < 2.35 || last > 2.5 {
		t.Errorf("%.3f m at sea level", last)
	}
	for heightM := 100.0; heightM <= gnss.MaxHeightM; heightM += 100 {
		got := TroposphereM(geo.Geodetic{HeightM: heightM}, math.Pi/2)
		if !(got < last && got > 0.98*last) {
			t.Fatalf("%g m at %g m, after %g", got, heightM, last)
		}
		last = got
	}
}
