package daemon

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/clock/pps"
	"navd/internal/engine"
	"navd/internal/gnss/receiver"
	"navd/internal/testenv"
)

// walkDelays returns how much later than the promptest one each epoch of the recording
// walk arrived, by its RTKLIB time tags.
func walkDelays(t *testing.T) (delays []time.Duration) {
	t.Helper()
	const tagsAt = 76
	capture, err := os.ReadFile(testenv.Shared(t, "data", "walk", "gnss.ubx"))
	tags, tagErr := os.ReadFile(testenv.Shared(t, "data", "walk", "gnss.ubx.tag"))
	if err = errors.Join(err, tagErr); err != nil {
		t.Fatal(err)
	}
	var decoder receiver.Decoder
	var from uint32
	for tag := range slices.Chunk(tags[tagsAt:], 8) {
		read, to := time.Duration(binary.LittleEndian.Uint32(tag))*ms, binary.LittleEndian.Uint32(tag[4:])
		decoder.Push(capture[from:to], clock.Mono(read), func(e receiver.Epoch) {
			delays = append(delays, clock.Time(e.Arrival).Sub(e.Fix.Time))
		})
		from = to
	}
	least := slices.Min(delays)
	for i := range delays {
		delays[i] -= least
	}
	if len(delays) < 500 || slices.Max(delays) < 40*ms {
		t.Fatalf("%d epochs with %v of jitter", len(delays), slices.Max(delays))
	}
	return delays
}

// driftingHost is a host whose crystal is off, with a receiver at 4 Hz and an IMU at 100 Hz.
type driftingHost struct {
	drift  float64
	delay  time.Duration
	jitter []time.Duration
	pulses bool
}

// run returns the error of the stamp of each sample from settled on, and checks that they are even.
func (h driftingHost) run(t *testing.T, start clock.Time, settled, length time.Duration) (r *stampRig, errs []time.Duration) {
	t.Helper()
	mono := func(since time.Duration) clock.Mono { return booted.Add(since + time.Duration(h.drift*float64(since))) }
	random := rand.New(rand.NewPCG(1, 1))
	var inputs []Input
	for since := time.Duration(0); since < length; since += 10 * ms {
		inputs = append(inputs, Input{Event: sample(0), Basis: BasisMono, Made: mono(since), Arrival: mono(since + ms)})
		if since%(250*ms) != 0 {
			continue
		}
		arrival := mono(since + h.delay + h.jitter[int(since/(250*ms))%len(h.jitter)])
		inputs = append(inputs, Input{Event: fix(start.Add(since)), Basis: BasisReceiver, Made: arrival, Arrival: arrival})
		if h.pulses && since%time.Second == 0 {
			edge := mono(since + 5*time.Microsecond + time.Duration(random.ExpFloat64()*15e3))
			inputs = append(inputs, Input{Basis: BasisPulse, Made: edge, Arrival: edge.Add(ms)},
				Input{Event: sample(start.Add(since + time.Second)), Basis: BasisPulseTime, Arrival: arrival})
		}
	}
	slices.SortStableFunc(inputs, func(a, b Input) int { return cmp.Compare(a.Arrival, b.Arrival) })
	r = newStampRig(t)
	for i := range inputs {
		r.take(&inputs[i])
	}
	for i, s := range r.imu {
		if i > 0 && s.timeline == r.imu[i-1].timeline && (s.t.Sub(r.imu[i-1].t)-10*ms).Abs() > 60*time.Microsecond {
			t.Fatalf("an interval of %v at sample %d", s.t.Sub(r.imu[i-1].t), i)
		}
		if since := time.Duration(i) * 10 * ms; since >= settled {
			errs = append(errs, s.t.Sub(start.Add(since)))
		}
	}
	return r, errs
}

func TestStampsUnderDriftAndARealReceiversJitter(t *testing.T) {
	const settled, length = 12 * time.Second, 400 * time.Second
	jitter := walkDelays(t)
	for _, drift := range []float64{-50e-6, 50e-6} {
		for _, pulses := range []bool{false, true} {
			h := driftingHost{drift, 24 * ms, jitter, pulses}
			r, errs := h.run(t, gpsNow, settled, length)
			r.want(t, 40000, 1600, 0, 1)
			constant, within := -h.delay, 3*ms
			if pulses {
				constant, within = 0, 100*time.Microsecond
			}
			low, high := slices.Min(errs)-constant, slices.Max(errs)-constant
			t.Logf("drift %+.0f ppm, PPS %v: stamps are %v to %v off", drift*1e6, pulses, low, high)
			if max(-low, high) > within {
				t.Errorf("want %v", within)
			}
		}
	}
}

func TestStampsRunThroughALeapSecondAndTheEndOfWeek2047(t *testing.T) {
	for _, event := range []clock.Time{clock.FromUTC(time.Date(2017, 1, 1, 0, 0, 0, 0, time.UTC)), clock.FromWeek(2048, 0)} {
		r, errs := driftingHost{50e-6, 24 * ms, []time.Duration{0}, true}.run(t, event.Add(-20*time.Second), 10*time.Second, 40*time.Second)
		r.want(t, 4000, 160, 0, 1)
		if worst := max(-slices.Min(errs), slices.Max(errs)); worst > 100*time.Microsecond {
			t.Errorf("%v off near %v", worst, event.UTC())
		}
	}
}

func TestPulsesThatShowALongDelayStartANewTimeline(t *testing.T) {
	r, errs := driftingHost{50e-6, 600 * ms, []time.Duration{0}, true}.run(t, gpsNow, 4*time.Second, 10*time.Second)
	r.want(t, 1000, 40, 0, 2)
	if worst := max(-slices.Min(errs), slices.Max(errs)); worst > 100*time.Microsecond {
		t.Errorf("%v off", worst)
	}
}

func TestRowsOfOneDatagramAreSpread(t *testing.T) {
	const row = `{"type":"imu","ax":0,"ay":0,"az":-9.8,"gx":0,"gy":0,"gz":0}` + "\n"
	d, _, list := tapped(&tap{}, &tap{}, script{run: func(feed *Feed) {
		source := &rowSource{takesIMU: true}
		for at := time.Duration(0); at < time.Second; at += 20 * ms {
			source.parse([]byte(row+row+"bad\n"+row+row), booted.Add(at), feed)
		}
	}})
	_, stop := background(t, d)
	stop()
	if len(list.rows) != 200 {
		t.Fatalf("%d rows", len(list.rows))
	}
	for i, row := range list.rows[3:] {
		if want := booted.Add(time.Duration(i) * 5 * ms); row.Mono.Sub(want).Abs() > resolution || row.Time != clock.Time(row.Mono) {
			t.Fatalf("row %d at %v and mono %v, want %v", i+3, row.Time, row.Mono, want)
		}
	}
}

// edgeList is a PPS input that gives what a test sends it.
type edgeList chan clock.Mono

func (l edgeList) Close() error { return nil }

func (l edgeList) Wait(timeout time.Duration) (clock.Mono, error) {
	select {
	case edge := <-l:
		return edge, nil
	case <-time.After(timeout):
		return 0, pps.ErrNoPulse
	}
}

func TestPulseLineThatComesLateIsUsed(t *testing.T) {
	t.Parallel()
	d, edges, tries := New(engine.Config{}, []Source{script{}}, nil), make(edgeList), 0
	d.addPulses(pps.Line{Device: "pps0"}, func(pps.Line) (pps.Input, error) {
		if tries++; tries == 1 {
			return nil, os.ErrNotExist
		}
		return edges, nil
	})
	log, stop := background(t, d)
	began := clock.Now().Add(patience) // so the host's clock, which stamps an edge's arrival, never finds it old
	d.feeds[0].Put(&Input{Event: fix(gpsNow), Basis: BasisReceiver, Arrival: began.Add(700 * ms)})
	for i := range uint64(3) {
		since := time.Duration(i+1) * time.Second
		d.feeds[0].PulseTime(gpsNow.Add(since), began.Add(since-300*ms))
		edges <- began.Add(since)
		eventually(t, "the edge", func() bool { return d.Status().Sources[1].Inputs > i })
	}
	eventually(t, "a note", func() bool { return len(d.Status().Sources[1].Notes) > 0 })
	stop()
	if got := d.Status().Clock; got.Source != clock.SourcePulses || got.Delay != 700*ms {
		t.Errorf("%+v", got)
	}
	log.want(t, "source unavailable", "source available", "the clock follows the pulses")
}

func TestOscillatingPulseLineIsShutOut(t *testing.T) {
	d, edges := New(engine.Config{}, nil, nil), make(edgeList, 10*maxEdgesPerSecond)
	for range cap(edges) {
		edges <- booted
	}
	d.addPulses(pps.Line{Device: "pps0"}, func(pps.Line) (pps.Input, error) { return edges, nil })
	log, stop := background(t, d)
	eventually(t, "the fault", func() bool { return d.Status().Sources[0].Down })
	stop()
	log.want(t, "over 100 edges a second")
}
