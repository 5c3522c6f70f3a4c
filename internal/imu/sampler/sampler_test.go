package sampler

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	boot     = clock.Mono(100 * time.Second)
	readCost = 60 * time.Microsecond
)

var (
	errBus    = errors.New("bus error")
	errAbsent = errors.New("absent")
	errReset  = errors.New("set-up lost")
)

// rig is a sensor, its data-ready line, virtual time, and an Observer. A reading tells its own
// true time in its temperature.
type rig struct {
	now, next         clock.Mono // next: of the oldest unread sample
	nominalHz, trueHz float64
	holds             int
	late              func() time.Duration // of each wake-up
	at                func(elapsed time.Duration)

	wired, cut, chatters, kernelStamps bool
	absent, reset, stuck, clips        bool
	failReads, failChecks              int
	edged                              clock.Mono
	opens, closes, reads               int

	errors []time.Duration // of each stamp
	stamps []clock.Mono
	ups    int
	downs  []error
	stats  Stats
}

func newRig(nominalHz, trueHz float64, holds int) *rig {
	return &rig{now: boot, nominalHz: nominalHz, trueHz: trueHz, holds: holds,
		late: func() time.Duration { return 0 }, at: func(time.Duration) {}}
}

func (r *rig) period() time.Duration { return clock.Seconds(1 / r.trueHz) }

func (r *rig) Now() clock.Mono { return r.now }

func (r *rig) SleepUntil(t clock.Mono) {
	r.now = max(r.now, t).Add(r.late())
	r.at(r.now.Sub(boot))
}

func (r *rig) Wait(deadline clock.Mono) (clock.Mono, error) {
	newest := func() clock.Mono { return r.now.Add(-(r.now.Sub(boot) % r.period())) }
	switch {
	case r.chatters:
		return r.now, nil
	case r.cut:
		r.SleepUntil(deadline)
		return 0, nil
	case newest() == r.edged:
		if r.SleepUntil(min(deadline, r.edged.Add(r.period()))); newest() == r.edged {
			return 0, nil
		}
	}
	r.edged = newest()
	return r.edged, nil
}

func (r *rig) Close() error { return nil }

func (r *rig) open() (Device, error) {
	r.opens++
	d := Device{Driver: driver{r}, Close: func() { r.closes++ }}
	if r.wired {
		d.Edges = r
	}
	return d, nil
}

type driver struct{ *rig }

func (d driver) Start() (imu.Info, error) {
	if d.absent {
		return imu.Info{}, errAbsent
	}
	d.reset, d.next = false, d.now.Add(d.period()-d.now.Sub(boot)%d.period())
	return imu.Info{RateHz: d.nominalHz, Holds: d.holds}, nil
}

func (d driver) Read(into []imu.Reading) (b imu.Burst, err error) {
	d.reads++
	asked := d.now
	d.now = d.now.Add(readCost)
	if d.failReads--; d.absent || d.failReads >= 0 {
		return b, errBus
	}
	if d.reset || asked < d.next {
		return b, nil
	}
	ready := int(asked.Sub(d.next)/d.period()) + 1
	if ready > d.holds {
		b.Broken, b.Lost, ready = true, ready-d.holds, d.holds
		d.next = d.next.Add(time.Duration(b.Lost) * d.period())
	}
	b.N = min(ready, len(into))
	b.Waiting = ready - b.N
	for i := range b.N {
		v := geo.Vec3{X: float64(d.next)}
		if d.stuck {
			v.X = 1
		}
		into[i] = imu.Reading{Sample: imu.Sample{AccelMPerS2: v, GyroRadPerS: v, TempC: float64(d.next)}, Clipped: d.clips}
		if d.kernelStamps {
			into[i].Made = d.next
		}
		d.next = d.next.Add(d.period())
	}
	return b, nil
}

func (d driver) Check() error {
	if d.failChecks--; d.failChecks >= 0 {
		return errBus
	}
	if d.reset {
		return errReset
	}
	return nil
}

func (r *rig) Read(readings []imu.Reading, _ clock.Mono) {
	for _, reading := range readings {
		r.stamps = append(r.stamps, reading.Made)
		r.errors = append(r.errors, reading.Made.Sub(clock.Mono(reading.TempC)))
	}
}
func (r *rig) Up(imu.Info)     { r.ups++ }
func (r *rig) Down(err error)  { r.downs = append(r.downs, err) }
func (r *rig) Counted(s Stats) { r.stats = s }

// run samples for a time, and does each event once, when its time has come.
func (r *rig) run(t *testing.T, length time.Duration, events map[time.Duration]func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r.at = func(elapsed time.Duration) {
		for due, event := range events {
			if elapsed >= due {
				delete(events, due)
				event()
			}
		}
		if elapsed >= length {
			cancel()
		}
	}
	New(r).Run(ctx, r.open, r)
	if r.opens != r.closes {
		t.Errorf("opened %d times, closed %d", r.opens, r.closes)
	}
	for i := 1; i < len(r.stamps); i++ {
		if r.stamps[i] <= r.stamps[i-1] {
			t.Fatalf("stamp %d does not increase", i)
		}
	}
}

// worst returns the greatest error of the stamps in the second half of the run.
func (r *rig) worst() time.Duration {
	settled := r.errors[len(r.errors)/2:]
	return max(slices.Max(settled), -slices.Min(settled))
}

func TestStampsFollowTheTrueBeat(t *testing.T) {
	for name, c := range map[string]struct {
		rig           *rig
		lateMs        float64
		wired, kernel bool
		within        time.Duration
	}{
		"204 Hz in uneven bursts": {rig: newRig(200, 204, 40), lateMs: 20, within: 500 * time.Microsecond},
		"1 kHz polled":            {rig: newRig(1000, 990, 40), lateMs: 0.2, within: 150 * time.Microsecond},
		"1 kHz without a FIFO":    {rig: newRig(1000, 1001, 1), lateMs: 0.2, within: 150 * time.Microsecond},
		"1 kHz on edges":          {rig: newRig(1000, 1015, 1), lateMs: 0.2, wired: true, within: 5 * time.Microsecond},
		"the kernel's stamps":     {rig: newRig(200, 204, 400), lateMs: 900, kernel: true},
	} {
		r, random := c.rig, rand.New(rand.NewPCG(1, 2))
		r.wired, r.kernelStamps = c.wired, c.kernel
		r.late = func() time.Duration { return clock.Seconds(random.Float64() * c.lateMs / 1e3) }
		r.run(t, 30*time.Second, nil)
		t.Logf("%s: within %v", name, r.worst())
		if r.worst() > c.within || r.stats != (Stats{Samples: r.stats.Samples}) || r.opens != 1 ||
			math.Abs(float64(len(r.stamps))/r.trueHz-30) > 1 {
			t.Errorf("%s: %d samples within %v, %+v, %v", name, len(r.stamps), r.worst(), r.stats, r.downs)
		}
	}
}

func TestSmallFaultsAreCountedAndNeedNoSetUp(t *testing.T) {
	r := newRig(200, 200, 40)
	r.run(t, 10*time.Second, map[time.Duration]func(){
		1 * time.Second:         func() { r.failReads = failedReads - 1 },
		2 * time.Second:         func() { r.failChecks = 1 },
		3 * time.Second:         func() { r.now = r.now.Add(time.Second) }, // the host stalls
		5 * time.Second:         func() { r.clips = true },
		5500 * time.Millisecond: func() { r.clips = false },
	})
	if s := r.stats; s.BusErrors != 3 || s.Overflows != 1 || s.Clipped < 99 || s.Clipped > 101 || r.opens != 1 || r.worst() > time.Millisecond {
		t.Errorf("%+v, %d set-ups, stamps within %v", s, r.opens, r.worst())
	}
}

func TestFailedChipIsSetUpAgainAndToldOnce(t *testing.T) {
	for want, set := range map[error]func(r *rig, broken bool){
		errBus:   func(r *rig, broken bool) { r.absent = broken },
		errStuck: func(r *rig, broken bool) { r.stuck = broken },
		errReset: func(r *rig, broken bool) { r.reset = r.reset || broken },
	} {
		r := newRig(200, 204, 40)
		r.run(t, 30*time.Second, map[time.Duration]func(){
			3 * time.Second:  func() { set(r, true) },
			13 * time.Second: func() { set(r, false) },
		})
		if len(r.downs) != 1 || !errors.Is(r.downs[0], want) || r.ups != 2 || r.opens > 11 {
			t.Errorf("%v: told %v, up %d times, opened %d", want, r.downs, r.ups, r.opens)
		}
		if len(r.stamps) < 17*204 || r.worst() > time.Millisecond {
			t.Errorf("%v: %d samples within %v", want, len(r.stamps), r.worst())
		}
		if errors.Is(want, errStuck) && (r.stats.Stuck != 1 || len(r.stamps) > 20*204+stuckSixAxes) {
			t.Errorf("%+v: a stuck chip should count once, and give nothing more", r.stats)
		}
	}
}

func TestLastingOutageIsExplained(t *testing.T) {
	r := newRig(200, 200, 40)
	r.run(t, 36*time.Second, map[time.Duration]func(){2 * time.Second: func() { r.absent = true }})
	if !errors.Is(r.downs[0], errBus) || !errors.Is(r.downs[len(r.downs)-1], errAbsent) {
		t.Errorf("told %v", r.downs)
	}
}

func TestPollingTakesOverFromABadLine(t *testing.T) {
	r := newRig(200, 200, 40)
	r.wired = true
	r.run(t, 10*time.Second, map[time.Duration]func(){2 * time.Second: func() { r.cut = true }, 4 * time.Second: func() { r.cut = false }})
	if len(r.stamps) < 1999 || r.stats.Unannounced < 300 || r.stats.Unannounced > 400 || r.worst() > 10*time.Microsecond {
		t.Errorf("cut: %+v, stamps within %v", r.stats, r.worst())
	}
	r = newRig(200, 200, 40)
	r.wired, r.chatters = true, true
	if r.run(t, 10*time.Second, nil); len(r.stamps) < 1999 || r.reads > 3*len(r.stamps) {
		t.Errorf("chatter: %d samples in %d reads", len(r.stamps), r.reads)
	}
}

func TestOneStuckSensorOfTwo(t *testing.T) {
	var w stuckWatch
	for i := range stuckThreeAxes + 1 {
		if err := w.add(&imu.Sample{AccelMPerS2: geo.Vec3{Z: float64(i)}, GyroRadPerS: geo.Vec3{X: 1}}); errors.Is(err, errStuckGyro) != (i == stuckThreeAxes) {
			t.Fatalf("sample %d: %v", i, err)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	r := newRig(1000, 1000, 40)
	r.wired = true
	device, _ := r.open()
	session, _ := New(r).Start(device)
	second := func() {
		for range 1000 {
			if _, _, err := session.Next(); err != nil {
				t.Fatal(err)
			}
		}
	}
	if n := testing.AllocsPerRun(3, second); n != 0 {
		t.Errorf("%v allocations a second", n)
	}
}

func TestHostClockNeverWakesEarly(t *testing.T) {
	var c HostClock
	for _, wait := range []time.Duration{timerSlack / 2, 3 * time.Millisecond} {
		until := c.Now().Add(wait)
		if c.SleepUntil(until); c.Now() < until {
			t.Errorf("woke early from %v", wait)
		}
	}
}
