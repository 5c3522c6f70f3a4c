package solver

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/atmosphere"
)

// recording is the start of the rtk pair, to be tampered with.
type recording struct {
	solver      *Solver
	rover, base []gnss.Raw
}

var baseECEF = geo.Vec3{X: -3959400.631, Y: 3385704.533, Z: 3667523.111}

// recordings reads the files once, and returns a maker of copies with n epochs.
func recordings(t *testing.T, n int) func() *recording {
	rover, base := epochs(t, "rtk/rover.obs")[:n], epochs(t, "rtk/base.obs")[:n]
	clone := func(all []gnss.Raw) []gnss.Raw {
		all = slices.Clone(all)
		for i := range all {
			all[i].Observations = slices.Clone(all[i].Observations)
		}
		return all
	}
	return func() *recording {
		return &recording{withNav(t, Config{BaseECEF: baseECEF}, "rtk/broadcast.nav"), clone(rover), clone(base)}
	}
}

func (r *recording) run() []engine.Event { return run(r.solver, r.rover, r.base) }

func tamper(all []gnss.Raw, change func(*gnss.Observation)) {
	for i := range all {
		for j := range all[i].Observations {
			change(&all[i].Observations[j])
		}
	}
}

// rangesApartM returns the largest difference between the ranges of two runs.
func rangesApartM(a, b []engine.Event) (worst float64) {
	for i := range a {
		for _, s := range a[i].View.Sights {
			for _, other := range b[i].View.Sights {
				if other.Sat == s.Sat {
					worst = max(worst, math.Abs(other.RangeM-s.RangeM))
				}
			}
		}
	}
	return worst
}

func TestFindings(t *testing.T) {
	fresh := recordings(t, 45)
	sat := fresh().run()[0].View.Sights[0].Sat
	shift := func(all []gnss.Raw, by time.Duration) {
		for i := range all {
			all[i].Time = all[i].Time.Add(by)
		}
	}
	for _, c := range []struct {
		want   string
		last   gnss.Quality
		change func(*recording)
	}{
		{"", gnss.Fixed, func(*recording) {}},
		{"ephemerides are missing", gnss.None, func(r *recording) { r.solver = New(Config{Tight: true}) }},
		{"ephemerides are stale", gnss.None, func(r *recording) { shift(r.rover, 72*time.Hour); r.base = nil }},
		{"another day", gnss.Single, func(r *recording) { shift(r.base, -24*time.Hour) }},
		{"too old", gnss.Single, func(r *recording) { r.base = r.base[:5] }},
		{"has not stated its position", gnss.Single, func(r *recording) {
			r.solver.baseECEF = geo.Vec3{}
			for i := range r.base {
				r.base[i].StationECEF = geo.Vec3{}
			}
		}},
		{"not on the Earth's surface", gnss.Single, func(r *recording) { r.solver.baseECEF = geo.Vec3{X: 35.3, Y: 139.5, Z: 46} }},
		{"the base is not used", gnss.Single, func(r *recording) { r.solver.baseECEF.X += 500 }},
		{"every position is off", gnss.Fixed, func(r *recording) { r.solver.baseECEF.Z += 30 }},
		{sat.String() + " is faulty", gnss.Single, func(r *recording) {
			r.base = nil
			tamper(r.rover, func(o *gnss.Observation) {
				if o.Sat == sat {
					o.RangeM += 300
				}
			})
		}},
		{sat.String() + " says that it is unhealthy", gnss.Fixed, func(r *recording) {
			e, _ := r.solver.orbits.Choose(sat, r.rover[20].Time)
			sick := *e
			sick.Health = 63
			r.solver.Ephemeris(&sick)
		}},
	} {
		r := fresh()
		c.change(r)
		last := gnss.None
		for _, e := range r.run() {
			last = e.Fix.Quality
		}
		var texts []string
		r.solver.Findings(func(f Finding) { texts = append(texts, f.Text) })
		all := strings.Join(texts, "\n")
		if !strings.Contains(all, c.want) || c.want == "" && all != "" || len(texts) > int(gnss.Systems) || last != c.last {
			t.Errorf("want %q and a %v fix, got a %v fix and:\n%s", c.want, c.last, last, all)
		}
	}
}

func TestBaseClockStaysOutOfTheRanges(t *testing.T) {
	fresh := recordings(t, 40)
	want, r := fresh().run(), fresh()
	// The base's clock steps, and at the same epoch it loses a third of its satellites.
	for i := 20; i < len(r.base); i++ {
		r.base[i].Time = r.base[i].Time.Add(time.Millisecond)
	}
	tamper(r.base[20:], func(o *gnss.Observation) {
		if o.RangeM += millisecondM; o.Sat.PRN%3 == 0 {
			o.RangeM = 0
		}
	})
	got := r.run()
	near(t, "the change in a range", rangesApartM(want, got), 0, 0.1)
	if last := got[len(got)-1]; last.Fix.Quality != gnss.Fixed || len(last.View.Sights) >= len(want[len(got)-1].View.Sights) {
		t.Errorf("a %v fix from %d sights", last.Fix.Quality, len(last.View.Sights))
	}
}

func TestFewInCommonGiveAPlainView(t *testing.T) {
	r := recordings(t, 3)()
	tamper(r.base, func(o *gnss.Observation) {
		if o.Sat.System != gnss.QZSS || o.Sat.PRN > 2 {
			o.RangeM = 0
		}
	})
	if e := r.run()[2]; e.View.Differential || e.Fix.Quality != gnss.Single {
		t.Errorf("differential %v, with a %v fix", e.View.Differential, e.Fix.Quality)
	}
}

func TestThreeSatellitesKeepTrueTime(t *testing.T) {
	r := recordings(t, 6)()
	r.base = nil
	want := run(withNav(t, Config{}, "rtk/broadcast.nav"), r.rover, nil)[5].View
	r.rover[5].Time = r.rover[5].Time.Add(7 * time.Millisecond)
	tamper(r.rover[5:], func(o *gnss.Observation) {
		if o.RangeM += 7 * millisecondM; !slices.ContainsFunc(want.Sights[:3], func(s gnss.Sight) bool { return s.Sat == o.Sat }) {
			o.RangeM = 0
		}
	})
	e := r.run()[5]
	if len(e.View.Sights) != 3 || e.Fix.Quality != gnss.None || e.Fix.Time != e.View.Time {
		t.Errorf("%d sights, and the fix %+v", len(e.View.Sights), e.Fix)
	}
	near(t, "the error of time", e.View.Time.SecondsSince(want.Time), 0, 2e-6)
}

func TestSecondFrequency(t *testing.T) {
	fresh := recordings(t, 300)
	alone := func(change func(*gnss.Observation)) (*Solver, []engine.Event) {
		r := fresh()
		tamper(r.rover, change)
		return r.solver, run(r.solver, r.rover, nil)
	}
	quiet, want := alone(func(*gnss.Observation) {})

	_, got := alone(func(o *gnss.Observation) {
		if o.Signal.Band != '1' && o.RangeM != 0 {
			o.RangeM += 25
		}
	})
	near(t, "what the receiver's bias does to a range", rangesApartM(want, got), 0, 1e-3)

	const addedM = 3.0
	slant := map[gnss.Sat]float64{}
	for _, e := range want {
		for _, s := range e.View.Sights {
			slant[s.Sat] = atmosphere.IonosphereSlant(s.ElevationRad)
		}
	}
	stormy, _ := alone(func(o *gnss.Observation) {
		if o.RangeM != 0 {
			o.RangeM += addedM * slant[o.Sat] * math.Pow(atmosphere.L1Hz/o.Sat.System.FrequencyHz(o.Signal.Band), 2)
		}
	})
	found := (stormy.ionosphere.zenithM - quiet.ionosphere.zenithM) / addedM
	near(t, "the share that is found of an added ionosphere", found, quiet.ionosphere.known, 0.1)
	if found < 0.25 {
		t.Errorf("only %.2f of it is found", found)
	}
}
