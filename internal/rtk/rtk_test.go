package rtk

import (
	"testing"

	"navd/internal/gnss"
)

var openSky = scene{satellites: 16, bands: 2, stepS: 1, baseline: 3000}

func TestFixesAndTellsTheTruth(t *testing.T) {
	for _, c := range []struct {
		name string
		scene
		leastShare float64
	}{
		{"open sky", openSky, 0.97},
		{"more satellites than states", scene{satellites: 40, bands: 2, stepS: 1, baseline: 3000}, 0.97},
		{"20 Hz", scene{satellites: 16, bands: 2, stepS: 0.05, baseline: 3000}, 0.9},
		{"every 30 s", scene{satellites: 9, bands: 2, stepS: 30, baseline: 3000}, 0.8},
		{"one system", scene{satellites: 8, bands: 2, stepS: 1, baseline: 1000}, 0.5},
		{"one frequency", scene{satellites: 18, bands: 1, stepS: 1, baseline: 500}, 0.5},
		{"one frequency, six satellites", scene{satellites: 6, bands: 1, stepS: 1, baseline: 3000}, 0},
		{"a base every 10 s", scene{satellites: 16, bands: 2, stepS: 1, baseS: 10, baseline: 3000}, 0.85},
		{"a base 30 km away", scene{satellites: 16, bands: 2, stepS: 1, baseline: 30000}, 0},
	} {
		var all tally
		for seed := range uint64(4) {
			newSky(seed, c.scene).run(100, &all)
		}
		t.Logf("%s: %.2f fixed, at worst %.3f m, %.2f deviations", c.name, all.share(), all.worstM, all.sigmas())
		if all.share() < c.leastShare || all.wrong > 0 || all.sigmas() > 1.2 || all.sigmas() < 0.3 {
			t.Errorf("%s: %+v", c.name, all)
		}
	}
}

func TestStaysFixedThroughATroubleOfOneSatellite(t *testing.T) {
	for name, trouble := range map[string]func(*satellite){
		"a flagged slip":                   func(v *satellite) { v.cycles[0] += 1000; v.arc++ },
		"a silent slip":                    func(v *satellite) { v.cycles[0]++ },
		"a silent slip on both":            func(v *satellite) { v.cycles[0]++; v.cycles[1]++ },
		"a slip of nearly the same length": func(v *satellite) { v.cycles[0] += 4; v.cycles[1] += 3 },
		"a huge silent slip":               func(v *satellite) { v.cycles[1] += 1e6 },
		"half a cycle":                     func(v *satellite) { v.cycles[0] += 0.5 },
		"it sets":                          func(v *satellite) { v.hidden = true },
	} {
		for i := range openSky.satellites { // each reference among them
			s := newSky(1, openSky)
			s.run(15, &tally{})
			trouble(&s.sats[i])
			if got := s.run(10, &tally{}); got.share() < 1 || got.worstM > 0.04 {
				t.Errorf("%s, satellite %d: %+v", name, i, *got)
			}
		}
	}
}

func TestFixesAgainAfterATroubleOfAll(t *testing.T) {
	slipAll := func(s *sky) {
		for i := range s.sats {
			s.sats[i].cycles[0] += float64(s.random.IntN(9) - 4)
			s.sats[i].cycles[1] += float64(s.random.IntN(9) - 4)
		}
	}
	for name, trouble := range map[string]func(*sky){
		"silent slips":   slipAll,
		"another base":   func(s *sky) { slipAll(s); s.base++ },
		"a long gap":     func(s *sky) { slipAll(s); s.seconds += 500 },
		"time goes back": func(s *sky) { s.seconds -= 10 },
	} {
		for seed := range uint64(8) {
			s := newSky(seed, openSky)
			s.run(15, &tally{})
			trouble(s)
			if got := s.run(25, &tally{}); got.wrong > 0 || got.last.Quality != gnss.Fixed {
				t.Errorf("%s, seed %d: %+v", name, seed, *got)
			}
		}
	}
}

// The phases of six satellites are led 0.4 m north, as wrong integers would. The others return,
// and do not agree.
func TestLeavesAWrongFix(t *testing.T) {
	s := newSky(1, scene{satellites: 20, bands: 2, stepS: 1, baseline: 3000})
	s.run(15, &tally{})
	for i := range s.sats {
		s.sats[i].hidden = i >= 6
	}
	s.astrayM = 0.4
	if got := s.run(1, &tally{}); got.wrong != 1 {
		t.Fatalf("the fix was not led astray: %+v", *got)
	}
	for i := range s.sats {
		s.sats[i].hidden = false
	}
	if got := s.run(60, &tally{}); got.wrong > 0 || got.last.PositionSigma.N < 0.05 {
		t.Errorf("still believed: %+v", *got)
	}
	s.astrayM = 0
	if got := s.run(20, &tally{}); got.wrong > 0 || got.last.Quality != gnss.Fixed {
		t.Errorf("not fixed again: %+v", *got)
	}
}

func TestFixesAroundAPhaseThatIsNeverWhole(t *testing.T) {
	for i := range openSky.satellites {
		s := newSky(2, openSky)
		s.sats[i].cycles[0] += 0.5
		if got := s.run(40, &tally{}); got.wrong > 0 || got.last.Quality != gnss.Fixed {
			t.Errorf("satellite %d: %+v", i, *got)
		}
	}
}

// Wrong integers fit at first, and then each phase drifts off, too slowly to pass for a slip.
func TestGivesUpIntegersThatDriftOff(t *testing.T) {
	s := newSky(3, scene{satellites: 9, bands: 2, stepS: 1, baseline: 500})
	if got := s.run(30, &tally{}); got.last.Quality != gnss.Fixed {
		t.Fatalf("not fixed: %+v", *got)
	}
	var got tally
	for range 200 {
		for i := range s.sats {
			s.sats[i].cycles[i%2] += 0.001 * float64(i%5-2)
		}
		s.run(1, &got)
	}
	if got.wrong > 0 || got.last.Quality == gnss.Fixed {
		t.Errorf("still fixed: %+v", got)
	}
}

func TestNoWrongFixWithTwiceTheErrors(t *testing.T) {
	var all tally
	for seed := range uint64(50) {
		s := newSky(seed, scene{satellites: 7, bands: 2, stepS: 4, baseline: 2000})
		s.rough = 2
		s.run(70, &all)
	}
	if all.wrong > 0 || all.share() < 0.2 {
		t.Errorf("%+v", all)
	}
}

func TestQualityWithoutPhaseOrBase(t *testing.T) {
	s := newSky(1, scene{satellites: 10, stepS: 1})
	if got := s.run(5, &tally{}); got.last.Quality != gnss.DGNSS {
		t.Errorf("code alone is %v", got.last.Quality)
	}
	view, single := s.next()
	view.Differential = false
	if got := s.filter.Step(view, single); got != *single {
		t.Errorf("with no base: %+v, want the single point fix", got)
	}
	view, _ = s.next()
	view.Sights = view.Sights[:3]
	if got := s.filter.Step(view, &gnss.Fix{}); got.Quality != gnss.None {
		t.Errorf("three satellites give %v", got.Quality)
	}
}

func TestStepDoesNotAllocate(t *testing.T) {
	s := newSky(1, openSky)
	view, single := s.next()
	if n := testing.AllocsPerRun(3, func() { s.filter.Step(view, single) }); n != 0 { // each starts afresh, and searches
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkStep(b *testing.B) {
	s := newSky(1, scene{satellites: gnss.MaxSights, bands: 2, stepS: 0.05, baseline: 3000})
	for b.Loop() {
		s.filter.Step(s.next())
	}
}
