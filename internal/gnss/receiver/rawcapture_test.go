package receiver

import (
	"bytes"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/gnss/scan"
)

// harvest is a gnss.Sink that keeps everything.
type harvest struct {
	epochs      []gnss.Raw
	ephemerides []gnss.Ephemeris
	ionospheres []gnss.Klobuchar
	stats       RawStats
}

func (h *harvest) Raw(r *gnss.Raw) {
	h.epochs = append(h.epochs, gnss.Raw{Time: r.Time, Observations: slices.Clone(r.Observations)})
}
func (h *harvest) Ephemeris(e *gnss.Ephemeris) { h.ephemerides = append(h.ephemerides, *e) }
func (h *harvest) Ionosphere(k gnss.Klobuchar) { h.ionospheres = append(h.ionospheres, k) }

func decodeRaw(data []byte) (h harvest) {
	var (
		scanner scan.Scanner
		d       RawDecoder
	)
	scanner.Push(data, 0, func(f scan.Frame) { d.Frame(&f, &h) })
	h.stats = d.Stats()
	return h
}

func readObs(t *testing.T, name string) (h harvest) {
	t.Helper()
	r, err := rinex.NewObsReader(bytes.NewReader(shared(t, name)), name)
	for err == nil {
		var raw *gnss.Raw
		if raw, err = r.Next(); err == nil {
			h.Raw(raw)
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return h
}

// track names a signal by its band alone: RTKLIB writes X for a pilot and for its data.
type track struct {
	sat  gnss.Sat
	band byte
}

func TestObservationsAgreeWithRTKLIB(t *testing.T) {
	for _, name := range []string{"f9-4gnss-75s", "l1-static-gps-gal", "m8t-rawx", "x20-walk"} {
		t.Run(name, func(t *testing.T) {
			got := decodeRaw(shared(t, "captures/raw/"+name+".ubx")).epochs
			got = slices.DeleteFunc(got, func(r gnss.Raw) bool { return len(r.Observations) == 0 })
			want := readObs(t, "captures/raw/"+name+".obs.gz").epochs
			if len(got) != len(want) || len(got) == 0 {
				t.Fatalf("%d epochs, want %d", len(got), len(want))
			}
			var before map[track]gnss.Observation
			for i := range want {
				if got[i].Time.Sub(want[i].Time).Abs() > 100*time.Nanosecond {
					t.Fatalf("epoch %v, want %v", got[i].Time, want[i].Time)
				}
				ours, theirs := tracks(got[i]), tracks(want[i])
				if len(ours) != len(theirs) {
					t.Fatalf("at %v: %d signals, want %d", want[i].Time, len(ours), len(theirs))
				}
				for key, w := range theirs {
					if g := ours[key]; !agree(g, w, before[key], i) {
						t.Fatalf("at %v:\n got %+v\nwant %+v", want[i].Time, g, w)
					}
				}
				before = theirs
			}
		})
	}
}

// tracks leaves out BeiDou's B1C, as RTKLIB's files do.
func tracks(r gnss.Raw) map[track]gnss.Observation {
	m := map[track]gnss.Observation{}
	for _, o := range r.Observations {
		if o.Sat.System != gnss.BeiDou || o.Signal.Band != '1' {
			m[track{o.Sat, o.Signal.Band}] = o
		}
	}
	return m
}

// agree compares an observation with RTKLIB's, given RTKLIB's of the epoch before.
func agree(got, want, before gnss.Observation, epoch int) bool {
	if epoch == 0 && want.PhaseCycles == 0 {
		got.PhaseCycles = 0 // RTKLIB holds a receiver for single-band until it meets the second band
	}
	const rounding = 0.00051
	if max(math.Abs(got.RangeM-want.RangeM), math.Abs(got.PhaseCycles-want.PhaseCycles),
		math.Abs(got.DopplerHz-want.DopplerHz), math.Abs(got.CN0DBHz-want.CN0DBHz)) > rounding {
		return false
	}
	switch {
	case want.PhaseCycles == 0:
		return true
	case got.HalfCycle != want.HalfCycle:
		return false
	case got.Slipped && !want.Slipped:
		// navd also flags a new phase, and a young lock that began after the last epoch.
		return before.PhaseCycles == 0 || before.Slipped && want.HalfCycle
	case want.Slipped && !got.Slipped:
		return epoch == 1 && before.PhaseCycles == 0 // navd flagged it at the first
	}
	return true
}

// differing names the first field in which two ephemerides differ by more than RINEX's rounding.
func differing(got, want gnss.Ephemeris) string {
	far := func(a, b float64) bool { return math.Abs(a-b) > 1e-11*math.Abs(b) }
	if far(got.GroupDelayS[0], want.GroupDelayS[0]) || far(got.GroupDelayS[1], want.GroupDelayS[1]) {
		return "GroupDelayS"
	}
	got.GroupDelayS = want.GroupDelayS
	g, w := reflect.ValueOf(got), reflect.ValueOf(want)
	for i := range g.NumField() {
		if a, b := g.Field(i), w.Field(i); a.CanFloat() && far(a.Float(), b.Float()) || !a.CanFloat() && !a.Equal(b) {
			return g.Type().Field(i).Name
		}
	}
	return ""
}

func sameSet(a gnss.Ephemeris) func(gnss.Ephemeris) bool {
	return func(b gnss.Ephemeris) bool { return a.Sat == b.Sat && a.Toe == b.Toe && a.FNAV == b.FNAV }
}

func TestEphemeridesAgreeWithRTKLIB(t *testing.T) {
	// RTKLIB looks for an ephemeris only at one subframe or word of each round, and navd at
	// every one. So navd has some more, whose last part came just before the signal ended.
	for name, more := range map[string]int{"f9-4gnss-75s": 0, "l1-static-gps-gal": 0, "sfrbx-long": 1, "x20-walk": 2, "x20p-sfrbx": 9} {
		t.Run(name, func(t *testing.T) {
			got := decodeRaw(shared(t, "captures/raw/"+name+".ubx"))
			var want harvest
			if _, err := rinex.ReadNav(bytes.NewReader(shared(t, "captures/raw/"+name+".nav")), name, &want); err != nil || len(want.ephemerides) == 0 {
				t.Fatalf("no ephemerides to compare with: %v", err)
			}
			for _, w := range want.ephemerides {
				i := slices.IndexFunc(got.ephemerides, sameSet(w))
				if i < 0 {
					t.Errorf("%v at %v is missing", w.Sat, w.Toe)
					continue
				}
				g := got.ephemerides[i]
				if w.Sat.System == gnss.BeiDou { // RTKLIB makes an issue of Toc, in place of AODE
					w.Issue = g.Issue
				}
				if field := differing(g, w); field != "" {
					t.Errorf("%s differs:\n got %+v\nwant %+v", field, g, w)
				}
			}
			for i, g := range got.ephemerides {
				if slices.IndexFunc(got.ephemerides, sameSet(g)) != i {
					t.Errorf("%v at %v is given twice", g.Sat, g.Toe)
				}
			}
			if len(got.ephemerides) != len(want.ephemerides)+more {
				t.Errorf("%d ephemerides, want %d and %d more", len(got.ephemerides), len(want.ephemerides), more)
			}
			checkIonosphere(t, got.ionospheres, want.ionospheres)
		})
	}
}

func checkIonosphere(t *testing.T, got, want []gnss.Klobuchar) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("ionospheres %v, want %v", got, want)
	}
	for i, w := range want {
		g := slices.Concat(got[i].Alpha[:], got[i].Beta[:])
		fourDigits := func(a, b float64) bool { return math.Abs(a-b) <= 5e-4*math.Abs(b) }
		if !slices.EqualFunc(g, slices.Concat(w.Alpha[:], w.Beta[:]), fourDigits) {
			t.Errorf("ionosphere %v, want %v", got[i], w)
		}
	}
}

func TestWalkHasItsEphemerides(t *testing.T) {
	h := decodeRaw(shared(t, "walk/gnss.ubx"))
	var sats []string
	for _, e := range h.ephemerides {
		if e.Toe.Sub(h.epochs[0].Time).Abs() > 2*time.Hour {
			t.Errorf("%v has Toe %v, far from the walk", e.Sat, e.Toe)
		}
		if e.Sat.System != gnss.BeiDou {
			sats = append(sats, e.Sat.String())
		}
	}
	slices.Sort(sats)
	want := []string{"E07", "E08", "E13", "E14", "E26", "E29", "E33", "G10", "G23", "G27", "G32"}
	if sats = slices.Compact(sats); !slices.Equal(sats, want) || len(h.ionospheres) != 0 {
		t.Errorf("satellites %v and ionospheres %v, want %v and none", sats, h.ionospheres, want)
	}
	if s := h.stats; s.SkippedSignals == 0 || s.SkippedMessages == 0 || s.Corrupt+s.Malformed != 0 {
		t.Errorf("%+v: want SBAS, E6 and CNAV skipped, and nothing taken for damaged", s)
	}
}

func TestColdStartHasNoEpochWithoutAWeek(t *testing.T) {
	if s := decodeRaw(shared(t, "captures/raw/l1-static-gps-gal.ubx")).stats; s.Undated != 20 || s.Epochs != 562 {
		t.Errorf("%+v, want 20 undated epochs and 562 others", s)
	}
}

// The M8 has no sigId, and this capture no time but the satellite's own week.
func TestOldSubframes(t *testing.T) {
	h := decodeRaw(shared(t, "captures/raw/m8t-sfrbx-g03.ubx"))
	if len(h.ephemerides) != 1 || h.ephemerides[0].Sat.String() != "G03" || h.ephemerides[0].Toe.UTC().Year() != 2020 ||
		len(h.ionospheres) != 1 || h.stats != (RawStats{}) {
		t.Errorf("got %+v, want G03 in 2020 and the ionosphere, once each", h)
	}
}
