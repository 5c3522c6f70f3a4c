package orbit

import (
	"math"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// tableC3 is Farrell's example.
func tableC3() *gnss.Ephemeris {
	toe := clock.FromWeek(910, 410400*time.Second)
	return &gnss.Ephemeris{
		Sat: gnss.Sat{PRN: 1}, Toe: toe, Toc: toe, GroupDelayS: [2]float64{2.3283e-9}, Af0: 3.29776667e-5, Af1: 1.819e-12,
		SqrtA: 5153.53571, Eccentricity: 4.27323824e-3, M0: 2.24295542, DeltaN: 4.3123e-9, Perigee: -0.88396725,
		Node: 2.29116688, NodeRate: -8.025691e-9, Inclination: 0.97477102, InclinationRate: -4.23946e-10,
		Cuc: -6.60121440e-6, Cus: 5.31412661e-6, Crc: 282.28125, Crs: -132.71875, Cic: 9.8720193e-8, Cis: -3.9115548e-8,
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}

func TestFarrellsExample(t *testing.T) {
	e := tableC3()
	s := Sending(e, clock.FromWeek(910, 403273*time.Second), 0.07*gnss.LightMPerS)
	near(t, "position's error", s.PosECEF.Sub(geo.Vec3{X: -5678411.0131, Y: -24923962.9309, Z: 7056518.8762}).Norm(), 0, 1e-3)
	near(t, "velocity's error", s.VelECEF.Sub(geo.Vec3{X: 568.587493, Y: 716.064347, Z: 3044.652520}).Norm(), 0, 1e-5)
	near(t, "clock", s.ClockS, 3.29555577e-5, 1e-13)
	delayS, _ := GroupDelayS(e, '1')
	near(t, "clock at L1", s.ClockS-delayS, 3.29532294e-5, 1e-13)
}

func TestRatesAreDerivatives(t *testing.T) {
	for _, sat := range []gnss.Sat{{System: gnss.GPS, PRN: 1}, {System: gnss.Galileo, PRN: 1}, {System: gnss.BeiDou, PRN: 3}, {System: gnss.BeiDou, PRN: 20}} {
		e := tableC3()
		e.Sat, e.Eccentricity, e.Af2 = sat, 0.075, 1e-17
		at := e.Toe.Add(50 * time.Minute)
		s, before, after := At(e, at), At(e, at.Add(-time.Second/20)), At(e, at.Add(time.Second/20))
		near(t, sat.String()+" velocity's error", after.PosECEF.Sub(before.PosECEF).Scale(10).Sub(s.VelECEF).Norm(), 0, 1e-4)
		near(t, sat.String()+" clock rate", s.ClockRate, 10*(after.ClockS-before.ClockS), 1e-17)
	}
}

func TestGeostationaryStandsStill(t *testing.T) {
	earth, toe := earths[gnss.BeiDou], clock.FromWeek(2300, beiDouLag)
	e := &gnss.Ephemeris{
		Sat: gnss.Sat{System: gnss.BeiDou, PRN: 59}, Toe: toe, Toc: toe, Inclination: geoTiltRad, Node: math.Pi,
		SqrtA: math.Pow(earth.gm/(earth.rateRadPerS*earth.rateRadPerS), 1.0/6),
	}
	s := At(e, toe.Add(2*time.Hour))
	near(t, "distance from its slot", s.PosECEF.Sub(geo.Vec3{X: -e.SqrtA * e.SqrtA}).Norm(), 0, 1e-3)
	near(t, "speed", s.VelECEF.Norm(), 0, 1e-6)
}

func TestEarthRotationIsSagnacs(t *testing.T) {
	e, antenna := tableC3(), geo.Vec3{X: -2430829, Y: -4702341, Z: 3546604}
	s := At(e, e.Toe)
	near(t, "lengthening", s.SeenFrom(antenna).PosECEF.Sub(antenna).Norm()-s.PosECEF.Sub(antenna).Norm(),
		geo.EarthRateRadPerS*s.PosECEF.Cross(antenna).Z/gnss.LightMPerS, 1e-3)
}

func TestDelaysCancelInTheClocksPair(t *testing.T) {
	for _, c := range []struct {
		system gnss.System
		fnav   bool
		band   byte
	}{{gnss.GPS, false, '2'}, {gnss.QZSS, false, '2'}, {gnss.Galileo, false, '7'}, {gnss.Galileo, true, '5'}} {
		e := &gnss.Ephemeris{Sat: gnss.Sat{System: c.system, PRN: 1}, FNAV: c.fnav, GroupDelayS: [2]float64{3e-9, 5e-9}}
		first, _ := GroupDelayS(e, '1')
		second, stated := GroupDelayS(e, c.band)
		gamma := math.Pow(c.system.FrequencyHz('1')/c.system.FrequencyHz(c.band), 2)
		if first == 0 || !stated || math.Abs(gamma*first-second) > 1e-20 {
			t.Errorf("%+v: delays of %g and %g s, stated %v", c, first, second, stated)
		}
	}
	e := &gnss.Ephemeris{Sat: gnss.Sat{System: gnss.BeiDou, PRN: 9}, GroupDelayS: [2]float64{3e-9, 5e-9}}
	for band, want := range map[byte]float64{'2': 3e-9, '7': 5e-9, '6': 0} {
		got, _ := GroupDelayS(e, band)
		near(t, "BeiDou's band "+string(band), got, want, 0)
	}
}

func TestStoreChoosesByTimeAndHealth(t *testing.T) {
	var s Store
	e := tableC3()
	start := e.Toe
	for _, hours := range []time.Duration{4, 0, 2} {
		e.Toe, e.Issue, e.Health = start.Add(hours*time.Hour), int(hours), uint32(hours/4)
		s.Add(e)
	}
	for _, c := range []struct {
		minutes time.Duration
		issue   int
		status  Status
	}{{-140, 0, Stale}, {-110, 0, Usable}, {70, 2, Usable}, {190, 4, Unhealthy}, {400, 4, Stale}} {
		if got, status := s.Choose(e.Sat, start.Add(c.minutes*time.Minute)); got.Issue != c.issue || status != c.status {
			t.Errorf("%+v: got issue %d, status %d", c, got.Issue, status)
		}
	}
	if newest := s.Newest(); len(newest) != 1 || newest[0].Issue != 4 {
		t.Errorf("newest: %+v", newest)
	}
	e.Sat.PRN, e.SqrtA = 2, 0
	s.Add(e)
	if _, status := s.Choose(e.Sat, e.Toe); status != Missing {
		t.Errorf("an orbit of no size has status %d", status)
	}
}

func TestStoreIsBoundedAndKeepsWhatIsInUse(t *testing.T) {
	var s Store
	e := tableC3()
	for range MaxPerSatellite + 10 {
		e.Toe = e.Toe.Add(2 * time.Hour)
		s.Add(e)
		if got, _ := s.Choose(e.Sat, e.Toe); got.Toe != e.Toe {
			t.Fatalf("chose %v at %v", got.Toe, e.Toe)
		}
	}
	if n := len(s.of[e.Sat.Index()]); n != MaxPerSatellite {
		t.Errorf("%d are kept", n)
	}
}
