package fieldlog

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/fieldlog/store"
	"navd/internal/geo"
	"navd/internal/output"
	"navd/internal/sim"
	"navd/internal/testenv"
)

func TestPartsHoldAllThatWasGiven(t *testing.T) {
	r := newRig(t, store.OS{})
	r.settings.PartBytes = 50e3
	r.play(t, demo(10, 100), nil)
	files := r.stop(t)
	slices.Reverse(files)
	c := mustRead(t, files...)
	if len(files) < 3 || !slices.Equal(c.inputs, r.inputs) || !bytes.Equal(c.bytes, r.bytes) || len(c.gaps)+len(c.warnings) > 0 ||
		!slices.EqualFunc(c.rows, r.rows, func(a, b output.Row) bool { return csvOf(&a) == csvOf(&b) }) {
		t.Errorf("%d parts with %d of %d inputs, gaps %v, warnings %v", len(files), len(c.inputs), len(r.inputs), c.gaps, c.warnings)
	}
	if seconds := len(c.aids) / len(engine.Status{}.Aids); seconds < 10 || seconds > 12 {
		t.Errorf("the aids were logged %d times in 10 s", seconds)
	}
	if s := r.log.Status(); s != (output.Status{Name: Name, Sent: uint64(len(r.inputs))}) {
		t.Errorf("status %+v", s)
	}
	if c.readBytes != int64(len(r.bytes)) || c.reads != r.reads {
		t.Errorf("reads that sum to %d ns and %d bytes, want %d and %d", c.reads, c.readBytes, r.reads, len(r.bytes))
	}
	if later := mustRead(t, files[1]); later.Part != len(files)-1 || !bytes.Equal(later.Settings, c.Settings) || later.Build != c.Build {
		t.Errorf("a later part has the header %+v", later.Header)
	}
}

func TestNoInputWaitsOverHalfASecond(t *testing.T) {
	r := newRig(t, store.OS{})
	r.play(t, demo(5, 100), func(in *Input) {
		if written := r.log.Status().Sent; written < uint64(len(r.inputs)) && in.Arrival.Sub(r.inputs[written].Arrival) > 500*time.Millisecond {
			t.Fatalf("input %d is not written by input %d", written+1, in.Number)
		}
	})
	r.stop(t)
}

// badDisk fails while *fault is set. A write that fails leaves half of its bytes.
type badDisk struct {
	store.OS
	fault *error
}

type badFile struct {
	store.File
	fault *error
}

func (d badDisk) Create(path string) (store.File, error) {
	if errors.Is(*d.fault, syscall.EROFS) {
		return nil, *d.fault
	}
	file, err := d.OS.Create(path)
	return badFile{file, d.fault}, err
}

func (f badFile) Write(p []byte) (int, error) {
	if *f.fault != nil {
		n, _ := f.File.Write(p[:len(p)/2])
		return n, *f.fault
	}
	return f.File.Write(p)
}

func TestABadDiskCostsOneMarkedGap(t *testing.T) {
	for _, c := range []struct {
		fault    error
		from, to uint64 // inputs
		want     string
	}{
		{syscall.ENOSPC, 200, 500, "full"},
		{syscall.EROFS, 200, 500, "read-only"},
		{syscall.EROFS, 1, 300, "read-only"},
	} {
		var fault error
		r := newRig(t, badDisk{fault: &fault})
		r.play(t, demo(8, 100), func(in *Input) {
			if fault = nil; in.Number >= c.from && in.Number < c.to {
				fault = c.fault
			}
		})
		files := r.stop(t)
		got, status := mustRead(t, files...), r.log.Status()
		if len(got.gaps) != 2 || len(files) > 2 {
			t.Fatalf("%v: want a gap in the inputs and one in the bytes, got %v in %v", c.fault, got.gaps, files)
		}
		inputs, lostBytes := got.gaps[0].Inputs+got.gaps[1].Inputs, got.gaps[0].ReceiverBytes+got.gaps[1].ReceiverBytes
		if len(got.inputs)+int(inputs) != len(r.inputs) || len(got.bytes)+int(lostBytes) != len(r.bytes) || inputs > c.to-c.from+170 ||
			got.inputs[len(got.inputs)-1] != r.inputs[len(r.inputs)-1] {
			t.Errorf("%v: %d of %d inputs, with gaps %v", c.fault, len(got.inputs), len(r.inputs), got.gaps)
		}
		for _, cause := range []string{got.gaps[0].Cause, got.gaps[1].Cause, status.LastLoss.Error()} {
			if !strings.Contains(cause, c.want) || status.Sent != uint64(len(got.inputs)) || status.Lost < inputs {
				t.Errorf("%v: cause %q, status %+v", c.fault, cause, status)
			}
		}
	}
}

func TestAStalledWriterMarksWhatItsRingLost(t *testing.T) {
	r := newRig(t, store.OS{})
	for range ringSteps + 7 {
		r.log.Record(&Input{})
	}
	if s := r.log.Status(); s.Lost != 7 || !errors.Is(s.LastLoss, errSlow) {
		t.Errorf("status %+v", s)
	}
	if c := mustRead(t, r.stop(t)...); len(c.inputs) != ringSteps || !slices.Equal(c.gaps, []Gap{{Inputs: 7, Cause: errSlow.Error()}}) {
		t.Errorf("%d inputs, gaps %v", len(c.inputs), c.gaps)
	}
}

func TestASampleAllocatesNothing(t *testing.T) {
	r := newRig(t, store.OS{})
	r.play(t, demo(5, 200), nil)
	in, row, data := r.inputs[0], r.rows[len(r.rows)-1], make([]byte, 600)
	r.flushAt = r.pollAt.Add(time.Hour) // the disk's calls allocate, for each chunk
	if n := testing.AllocsPerRun(50, func() {
		r.log.Receive(data, in.Arrival)
		r.log.Offer(&row)
		r.log.Record(&in)
		r.work(r.now)
	}); n > 0 {
		t.Errorf("%v allocations for a sample", n)
	}
	r.stop(t)
}

// TestAnHourTakesUnder150MB has a costly IMU: a compass, a temperature, inertial values in full
// doubles, with jitter in every stamp. The receiver's epochs are walk's, given at 5 Hz.
func TestAnHourTakesUnder150MB(t *testing.T) {
	capture, err := os.ReadFile(testenv.Shared(t, "data", "walk", "gnss.ubx"))
	must(t, err)
	const seconds, navPVT = 60, "\xb5\x62\x01\x07"
	epochs := bytes.SplitAfter(capture, []byte(navPVT))[20:]
	s := sim.Handheld(1)
	s.DurationS, s.IMU.RateHz, s.GNSS.RateHz = seconds, 200, 5
	r, random := newRig(t, store.OS{}, "vehicle=handheld", "gnss.lever_arm=[0,0,-0.1]"), rand.New(rand.NewPCG(3, 3))
	r.receiver = func(in *Input) (epoch []byte) {
		if in.Event.Kind == engine.KindFix {
			epoch, epochs = epochs[0], epochs[1:]
		}
		return epoch
	}
	r.play(t, s, func(in *Input) {
		in.Made += clock.Mono(random.IntN(20e3))
		in.Arrival = in.Made + clock.Mono(random.IntN(2e6))
		if sample := &in.Event.IMU; in.Event.Kind == engine.KindIMU {
			sample.Time += clock.Time(random.IntN(20e3))
			count := func(mean, step float64) float64 { return math.Round(mean/step+4*random.NormFloat64()) * step }
			sample.MagMicroT, sample.HasMag = geo.Vec3{X: count(20, 0.15), Y: count(3, 0.15), Z: count(45, 0.15)}, true
			sample.TempC, sample.HasTemp = count(31, 1/333.87), true
		}
	})
	info, err := os.Stat(r.stop(t)[0])
	must(t, err)
	perHour := func(n int64) float64 { return float64(n) * 3600 / seconds / 1e6 }
	t.Logf("%.1f MB an hour; the receiver sent %.1f MB an hour", perHour(info.Size()), perHour(int64(len(r.bytes))))
	if perHour(info.Size()) >= 150 || bytes.Count(r.bytes, []byte("\xb5\x62\x02\x15")) < 5*seconds-5 {
		t.Error("want under 150 MB an hour, with RAWX at 5 Hz")
	}
}
