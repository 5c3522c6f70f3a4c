package rtcm

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/gnss/scan"
	"navd/internal/testenv"
)

// stream is a decoder with all that it has found.
type stream struct {
	Decoder
	epochs      []gnss.Raw
	ephemerides []gnss.Ephemeris
}

func (s *stream) Raw(r *gnss.Raw) {
	s.epochs = append(s.epochs, gnss.Raw{Time: r.Time, StationECEF: r.StationECEF, Observations: slices.Clone(r.Observations)})
}
func (s *stream) Ephemeris(e *gnss.Ephemeris) { s.ephemerides = append(s.ephemerides, *e) }
func (s *stream) Ionosphere(gnss.Klobuchar)   {}

func (s *stream) push(data []byte, near clock.Time) *stream {
	new(scan.Scanner).Push(data, 0, func(f scan.Frame) { s.Frame(&f, near, s) })
	return s
}

func decode(data []byte, near clock.Time) *stream { return new(stream).push(data, near) }

func capture(tb testing.TB, name string) []byte {
	data, err := os.ReadFile(testenv.Shared(tb, "data", "captures", name))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func find(raw *gnss.Raw, sat gnss.Sat, signal gnss.Signal) (gnss.Observation, bool) {
	i := slices.IndexFunc(raw.Observations, func(o gnss.Observation) bool { return o.Sat == sat && o.Signal == signal })
	if i < 0 {
		return gnss.Observation{}, false
	}
	return raw.Observations[i], true
}

var oem729Day = clock.FromWeek(2240, 48*time.Hour)

// compare checks every epoch against a RINEX file, which has three decimals.
func compare(t *testing.T, epochs []gnss.Raw, file []byte) {
	t.Helper()
	r, err := rinex.NewObsReader(bytes.NewReader(file), "reference")
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; ; i++ {
		want, err := r.Next()
		if errors.Is(err, io.EOF) && i == len(epochs) && i > 0 {
			return
		}
		if err != nil || i == len(epochs) {
			t.Fatalf("epoch %d of %d: %v", i, len(epochs), err)
		}
		got := &epochs[i]
		got.Observations = slices.DeleteFunc(got.Observations, func(o gnss.Observation) bool {
			_, listed := find(want, o.Sat, o.Signal)
			return !listed && o.Sat.System == gnss.BeiDou && (o.Sat.PRN >= 59 || o.Signal.Mode == 'P') // too new for RTKLIB
		})
		if got.Time != want.Time || len(got.Observations) != len(want.Observations) {
			for _, g := range got.Observations {
				if _, ok := find(want, g.Sat, g.Signal); !ok {
					t.Errorf("not in the reference: %+v", g)
				}
			}
			t.Fatalf("%d signals at %v, want %d at %v", len(got.Observations), got.Time, len(want.Observations), want.Time)
		}
		for _, w := range want.Observations {
			g, _ := find(got, w.Sat, w.Signal)
			worst := max(math.Abs(g.RangeM-w.RangeM), math.Abs(g.PhaseCycles-w.PhaseCycles), math.Abs(g.DopplerHz-w.DopplerHz), math.Abs(g.CN0DBHz-w.CN0DBHz))
			last, _ := find(&epochs[max(i-1, 0)], w.Sat, w.Signal) // RTKLIB does not flag the first phase
			if !(worst < 0.0011) || i > 0 && w.PhaseCycles != 0 && last.PhaseCycles != 0 && (g.Slipped != w.Slipped || g.HalfCycle != w.HalfCycle) {
				t.Fatalf("at %v: %+v, want %+v", got.Time, g, w)
			}
		}
	}
}

func TestMSM7AgreesWithRTKLIB(t *testing.T) {
	s := decode(capture(t, "rtcm/oem729-msm7.rtcm3"), oem729Day)
	compare(t, s.epochs, capture(t, "rtcm/oem729-msm7.obs.gz"))
	want := geo.Vec3{X: -3551876.8287, Y: 3887786.8598, Z: 3586946.3873}
	if got := s.epochs[len(s.epochs)-1].StationECEF; got.Sub(want).Norm() > 1e-6 {
		t.Errorf("the station is at %v, want %v", got, want)
	}
	if c := s.Counts(); c.Malformed+c.Late+c.Undated != 0 || c.Skipped != 197 || c.SkippedSignals == 0 {
		t.Errorf("counts: %+v", c)
	}
}

func TestEphemeridesAgreeWithRTKLIB(t *testing.T) {
	var want stream
	if _, err := rinex.ReadNav(bytes.NewReader(capture(t, "rtcm/oem729-msm7.nav")), "reference", &want); err != nil {
		t.Fatal(err)
	}
	got := decode(capture(t, "rtcm/oem729-msm7.rtcm3"), 0).ephemerides
	var systems [gnss.Systems]int
	for _, w := range want.ephemerides {
		i := slices.IndexFunc(got, func(g gnss.Ephemeris) bool { return g.Sat == w.Sat && g.Toe == w.Toe && g.FNAV == w.FNAV })
		if i < 0 {
			t.Fatalf("%v of %v is missing", w.Sat, w.Toe)
		}
		systems[w.Sat.System]++
		g := got[i]
		if g.FitHours == 0 { // the message says only that it is longer than usual
			w.FitHours = 0
		}
		if g.Sat.System == gnss.BeiDou { // RTKLIB puts a number made from Toe in the place of AODE
			w.Issue = g.Issue
		}
		for field, value := range reflect.ValueOf(w).Fields() {
			if mine := reflect.ValueOf(g).FieldByIndex(field.Index); !alike(mine, value) {
				t.Errorf("%v: %s is %v, want %v", w.Sat, field.Name, mine, value)
			}
		}
	}
	if slices.Contains(systems[:], 0) {
		t.Errorf("compared only %v", systems)
	}
}

// alike allows for RINEX's twelve digits.
func alike(a, b reflect.Value) bool {
	switch {
	case a.Kind() == reflect.Array:
		return alike(a.Index(0), b.Index(0)) && alike(a.Index(1), b.Index(1))
	case a.CanFloat():
		return math.Abs(a.Float()-b.Float()) <= 1e-11*math.Abs(b.Float())
	}
	return a.Equal(b)
}

func TestEphemeridesDateAStream(t *testing.T) {
	data := capture(t, "rtcm/oem729-msm7.rtcm3")
	dated, alone := decode(data, oem729Day), decode(data, 0)
	n := len(alone.epochs)
	if n < 40 || alone.Counts().Undated == 0 || !reflect.DeepEqual(alone.epochs[n-1], dated.epochs[len(dated.epochs)-1]) {
		t.Errorf("%d epochs, and %+v", n, alone.Counts())
	}
	if s := decode(capture(t, "rtcm/legacy-1004.rtcm3"), 0); len(s.epochs) != 0 || s.Counts().Undated != 33 {
		t.Errorf("with no date at all: %+v", s.Counts())
	}
}

// Code, phase and Doppler are separate fields, so their agreement checks each one's unit and sign.
func TestOtherCapturesAreConsistent(t *testing.T) {
	for name, epochs := range map[string]int{
		"rtcm/legacy-1004.rtcm3": 33, "mixed/f9r-ubx-nmea-rtcm.bin": 30, "mixed/base-ubx-nmea-rtcm.bin": 158,
	} {
		s := decode(capture(t, name), oem729Day)
		if c := s.Counts(); len(s.epochs) != epochs || c.Malformed+c.Late != 0 {
			t.Fatalf("%s: %+v, want %d epochs", name, c, epochs)
		}
		if place, _ := geo.Locate(s.epochs[epochs-1].StationECEF); math.Abs(place.HeightM) > 3000 {
			t.Errorf("%s: the station is at %+v", name, place)
		}
		pairs := 0
		for i := 2; i < epochs; i++ { // one capture has reversed Dopplers, which its first epoch cannot show
			dt := s.epochs[i].Time.SecondsSince(s.epochs[i-1].Time)
			for _, o := range s.epochs[i].Observations {
				last, _ := find(&s.epochs[i-1], o.Sat, o.Signal)
				if o.Slipped || o.PhaseCycles == 0 || last.PhaseCycles == 0 || o.CN0DBHz < 35 {
					continue
				}
				pairs++
				cycles := o.PhaseCycles - last.PhaseCycles
				if math.Abs(cycles*wavelengthM(o.Sat.System, o.Signal)-(o.RangeM-last.RangeM)) > 10 ||
					o.DopplerHz != 0 && math.Abs(cycles/dt+(o.DopplerHz+last.DopplerHz)/2) > 10 {
					t.Fatalf("%s: %+v after %+v", name, o, last)
				}
			}
		}
		if pairs < 5*epochs {
			t.Errorf("%s: only %d phases went on with no slip", name, pairs)
		}
	}
}

// only returns the frames of a capture that have some message numbers.
func only(tb testing.TB, name string, numbers ...int) (data []byte) {
	for _, f := range frames(capture(tb, name)) {
		if slices.Contains(numbers, (&reader{data: f[headerBytes:]}).count(12)) {
			data = append(data, f...)
		}
	}
	return data
}

func TestOtherFormsAgreeWithConvbin(t *testing.T) {
	convbin := testenv.Program(t, "convbin")
	for form, data := range map[string][]byte{
		"1004": only(t, "rtcm/legacy-1004.rtcm3", 1004, 1012),
		"MSM4": withoutRates(only(t, "mixed/f9r-ubx-nmea-rtcm.bin", 1075, 1095, 1125)),
		"MSM5": only(t, "mixed/f9r-ubx-nmea-rtcm.bin", 1075, 1095, 1125),
		"MSM6": only(t, "rtcm/one-of-each.rtcm3", 1076, 1096, 1126, 1137),
	} {
		t.Run(form, func(t *testing.T) {
			in, out := filepath.Join(t.TempDir(), "in.rtcm3"), filepath.Join(t.TempDir(), "out.obs")
			if err := os.WriteFile(in, data, 0o600); err != nil {
				t.Fatal(err)
			}
			if text, err := exec.CommandContext(t.Context(), convbin, "-tr", "2022/12/13", "0:0:0", "-v", "3.04", "-f", "6", "-od", "-os", "-o", out, in).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, text)
			}
			want, err := os.ReadFile(out)
			if err != nil {
				t.Fatal(err)
			}
			compare(t, decode(data, oem729Day).epochs, want)
		})
	}
}

// withoutRates turns MSM5 into MSM4, of which there is no capture.
func withoutRates(msm5 []byte) (msm4 []byte) {
	for _, f := range frames(msm5) {
		r, w := reader{data: payload(f)}, writer{}
		keep := func(bits int) (ones int) {
			for range bits {
				bit := r.count(1)
				w.put(1, int64(bit))
				ones += bit
			}
			return ones
		}
		w.put(12, int64(r.count(12)-1))
		keep(61)
		satellites := keep(64)
		cells := keep(satellites * keep(32))
		keep(8 * satellites)
		r.skip(4 * satellites)
		keep(10 * satellites)
		r.skip(14 * satellites)
		keep(48 * cells)
		msm4 = appendFrame(msm4, w.data)
	}
	return msm4
}

// The height is from the mark up to the position that both messages give.
func TestAntennaHeightIsNotAdded(t *testing.T) {
	a, b := decode(only(t, "rtcm/one-of-each.rtcm3", 1005), 0).Station(), decode(only(t, "rtcm/one-of-each.rtcm3", 1006), 0).Station()
	if a.ECEF != b.ECEF || a.ECEF.Norm() < 6e6 || math.Abs(b.AntennaHeightM-0.0343) > 1e-9 {
		t.Errorf("1005 is %+v, and 1006 %+v", a, b)
	}
}
