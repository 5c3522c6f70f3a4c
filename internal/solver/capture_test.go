package solver

import (
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/stats"
	"navd/internal/testenv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func open(t *testing.T, name string) io.Reader {
	f := must(os.Open(testenv.Shared(t, "data", name)))
	t.Cleanup(func() { _ = f.Close() })
	return f
}

type navSink struct{ *Solver }

func (navSink) Raw(*gnss.Raw) {}

func withNav(t *testing.T, c Config, name string) *Solver {
	c.Tight = true
	s := New(c)
	must(rinex.ReadNav(open(t, name), name, navSink{s}))
	return s
}

func epochs(t *testing.T, name string) (all []gnss.Raw) {
	r := must(rinex.NewObsReader(open(t, name), name))
	for {
		raw, err := r.Next()
		if errors.Is(err, io.EOF) {
			return all
		}
		all = append(all, *must(raw, err))
		all[len(all)-1].Observations = slices.Clone(raw.Observations)
	}
}

// run gives the solver both receivers' epochs, the base's first.
func run(s *Solver, rover, base []gnss.Raw) (events []engine.Event) {
	for i := range rover {
		for ; len(base) > 0 && base[0].Time.Sub(rover[i].Time) < 50*time.Millisecond; base = base[1:] {
			s.Base(&base[0])
		}
		if e, ok := s.Rover(&rover[i]); ok {
			events = append(events, e)
		}
	}
	return events
}

func epochOf(t clock.Time) time.Duration { return time.Duration(t).Round(50 * time.Millisecond) }

// fnavAsRTKLIB makes the choice that the expected files show: an F/NAV clock is taken with the
// group delay of E5b, which F/NAV does not carry, so with none. On x20-walk that is worth 1.2 m.
type fnavAsRTKLIB struct{ navSink }

func (s fnavAsRTKLIB) Ephemeris(e *gnss.Ephemeris) {
	if as := *e; as.FNAV {
		as.FNAV = false
		s.Solver.Ephemeris(&as)
	}
}

func TestSinglePointAgreesWithRTKLIB(t *testing.T) {
	for _, c := range []struct{ stem, systems string }{
		{"raw/f9-4gnss-75s", "GE"}, {"raw/f9-4gnss-75s", "GEC"}, {"raw/l1-static-gps-gal", "G"}, {"raw/l1-static-gps-gal", "GE"},
		{"raw/x20-walk", "GE"}, {"rtcm/oem729-msm7", "G"}, {"rtcm/oem729-msm7", "GEC"}, {"rinex2/0759", "G"},
	} {
		t.Run(c.stem+"-"+c.systems, func(t *testing.T) {
			stem, obs, nav := "captures/"+c.stem, ".obs.gz", ".nav"
			if strings.HasPrefix(c.stem, "rinex2") {
				obs, nav = "0920.05o", "0920.05n"
			}
			s := withNav(t, Config{Systems: c.systems}, stem+nav)
			s.textbook = true
			must(rinex.ReadNav(open(t, stem+nav), nav, fnavAsRTKLIB{navSink{s}}))
			ours := map[time.Duration]gnss.Fix{}
			for _, e := range run(s, epochs(t, stem+obs), nil) {
				ours[epochOf(e.Fix.Time)] = e.Fix
			}
			var apartM, apartMPerS []float64
			r := must(rinex.NewPosReader(open(t, stem+".spp-"+c.systems+".pos"), "pos"))
			for theirs, err := r.Next(); !errors.Is(err, io.EOF); theirs, err = r.Next() {
				fix := ours[epochOf(must(theirs, err).Time)]
				if fix.Quality != gnss.Single {
					t.Fatalf("no position at %v", theirs.Time)
				}
				apartM = append(apartM, fix.Position.ECEF().Sub(theirs.Position.ECEF()).Norm())
				apartMPerS = append(apartMPerS, fix.Velocity.Vec().Sub(theirs.Velocity.Vec()).Norm())
			}
			m, mPerS := stats.Median(apartM), stats.Median(apartMPerS)
			t.Logf("%d epochs: medians of %.2f m and %.3f m/s", len(apartM), m, mPerS)
			if m > 1 || mPerS > 0.1 {
				t.Error("want at most 1 m and 0.1 m/s")
			}
		})
	}
}
