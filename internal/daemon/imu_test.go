package daemon

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu/devices/devicestest"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm42688/icm42688emu"
	"navd/internal/imu/sampler"
	"navd/internal/output"
)

// watchedClock calls a function after each sleep.
type watchedClock struct {
	sampler.Clock
	woke func(now clock.Mono)
}

func (c *watchedClock) SleepUntil(t clock.Mono) {
	c.Clock.SleepUntil(t)
	c.woke(c.Now())
}

func emulatedIMU(t *testing.T) (config.Settings, *emu.Bench, *watchedClock, Source) {
	t.Helper()
	s, err := config.Load("", []string{"imu.driver=icm42688", "imu.bus=" + devicestest.SPI, "imu.axes=x,-y,-z"})
	if err != nil {
		t.Fatal(err)
	}
	bench := emu.NewBench(devicestest.Resting(geo.Vec3{Z: 9.78}))
	host := devicestest.Host(bench, icm42688emu.New(bench).SPI)
	watched := &watchedClock{Clock: host.Clock}
	host.Clock = watched
	source, err := NewIMUSource(s.IMU, host)
	if err != nil {
		t.Fatal(err)
	}
	return s, bench, watched, source
}

func TestVanishedChipLeavesModeGNSSUntilItIsBack(t *testing.T) {
	s, bench, watched, source := emulatedIMU(t)
	ctx, cancel := context.WithCancel(t.Context())
	rows, log := &rowList{}, &messages{}
	d := New(s.Engine(), []Source{source, script{info: SourceInfo{Name: "receiver", Receiver: true}}}, []Sink{rows})
	keepInStep(d)
	const epoch = 200 * ms
	var next time.Duration
	watched.woke = func(now clock.Mono) {
		for ; clock.Mono(next) <= now; next += epoch {
			fix := gnss.Fix{Time: gpsNow.Add(next), Quality: gnss.Single, HasHeight: true, PositionSigma: geo.NED{N: 1, E: 1, D: 2}}
			d.feeds[1].Put(&Input{Event: engine.Event{Kind: engine.KindFix, Fix: fix}, Basis: BasisReceiver, Arrival: clock.Mono(next), Made: clock.Mono(next)})
			switch next.Seconds() {
			case 5:
				bench.Vanish()
			case 10:
				bench.PowerCycle()
			case 20:
				cancel()
			}
		}
		// The fast loop keeps up in real time, and must be let do so here.
		for end := time.Now().Add(patience); d.inputs.Len() > 0; runtime.Gosched() {
			if time.Now().After(end) {
				t.Error("an input has not reached the fast loop")
				cancel()
				return
			}
		}
	}
	d.Run(ctx, log.logger())

	modeAt := func(at time.Duration) engine.Mode {
		i := slices.IndexFunc(rows.rows, func(r output.Row) bool { return r.Time >= gpsNow.Add(at) })
		return rows.rows[i].Mode
	}
	if before, during, after := modeAt(4*time.Second), modeAt(8*time.Second), modeAt(19*time.Second); before != engine.ModeAided ||
		during != engine.ModeGNSS || after != engine.ModeAided {
		t.Errorf("modes %v, %v, %v", before, during, after)
	}
	if status := d.Status(); status.Sources[0].Faults != 1 || status.Sources[0].Fact("chip") != "ICM-42688-P" || status.Refused.Total() != 0 {
		t.Errorf("%+v, refused %v", status.Sources[0], status.Refused)
	}
	log.want(t, "source unavailable", "source available", "ICM-42688-P at 200 Hz, ±8 g, ±1000°/s")
}

func TestIMUSourceAllocatesNothingForASample(t *testing.T) {
	s, _, watched, source := emulatedIMU(t)
	feed := New(s.Engine(), []Source{source}, nil).feeds[0]
	allocations := func(length time.Duration) float64 {
		return testing.AllocsPerRun(1, func() {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			end := watched.Now().Add(length)
			watched.woke = func(now clock.Mono) {
				if now >= end {
					cancel()
				}
			}
			source.Run(ctx, feed)
		})
	}
	if short, long := allocations(2*time.Second), allocations(12*time.Second); long > short+5 || feed.snapshot().Inputs < 5000 {
		t.Errorf("%v allocations in 2 s, and %v in 12 s", short, long)
	}
}

func TestWrongIMUSettingEndsTheStartAndAnAbsentBusDoesNot(t *testing.T) {
	const absent = "imu.bus=/dev/spidev65000.99"
	for _, sets := range [][]string{{"imu.driver=icm42688", absent, "imu.rate=2000"}, {"imu.driver=ublox"}} {
		if _, err := open(t, sets...); err == nil {
			t.Errorf("%v: no error", sets)
		} else if _, ok := errors.AsType[*config.Error](err); !ok {
			t.Errorf("%v: %v is no fault of the settings", sets, err)
		}
	}
	d, err := open(t, "imu.driver=auto", absent)
	if err != nil {
		t.Fatal(err)
	}
	log, _ := background(t, d)
	eventually(t, "the remedy", func() bool { return strings.Contains(log.String(), "dtparam=spi=on") })
}

func TestNotesAndCountsAreLimited(t *testing.T) {
	feed := &Feed{status: SourceStatus{SourceInfo: SourceInfo{Name: "chip"}}}
	var n uint64
	log := watch(time.Minute, func(s *Status, at time.Duration) {
		n++
		feed.Count("clipped", n, "widen")
		if at < 40*time.Second {
			feed.Note(slog.LevelWarn, "the same\nagain")
		} else {
			feed.Note(slog.LevelInfo, "chatter "+strconv.FormatUint(n, 10))
		}
		s.Sources[0] = feed.snapshot()
	})
	for text, want := range map[string]int{`text="the same\nagain"`: 3, "msg=clipped": 3, "chatter": keptNotes + 2} {
		if got := strings.Count(log.String(), text); got != want {
			t.Errorf("%s: told %d times, want %d", text, got, want)
		}
	}
	if allocations := testing.AllocsPerRun(10, func() {
		feed.Note(slog.LevelWarn, "text")
		feed.Fact("key", "value")
		feed.Count("clipped", 1, "widen")
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
