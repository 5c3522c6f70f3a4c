package pps

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/warthog618/go-gpiocdev"
	"golang.org/x/sys/unix"

	"navd/internal/clock"
)

// kernel is a PPS source on virtual time. It pulses at each whole second of the monotonic clock.
type kernel struct {
	mono  clock.Mono
	lead  time.Duration // of the wall clock
	steps map[clock.Mono]time.Duration
	info  unix.PPSKInfo
	fault error
}

const tick = time.Millisecond

func (k *kernel) pass(d time.Duration) {
	for end := k.mono.Add(d); k.mono < end; {
		k.mono = k.mono.Add(tick)
		k.lead += k.steps[k.mono]
		if k.mono%1e9 == 0 {
			k.info.Assert_sequence++
			k.info.Assert_tu = unix.PPSKTime{Sec: k.wall() / 1e9, Nsec: int32(k.wall() % 1e9)}
		}
	}
}

func (k *kernel) wall() int64 { return int64(k.mono.Add(k.lead)) }

func (k *kernel) fetch(timeout time.Duration) (unix.PPSKInfo, error) {
	if err := k.fault; err != nil {
		k.fault = nil
		return unix.PPSKInfo{}, err
	}
	for seen, end := k.info.Assert_sequence, k.mono.Add(timeout); timeout > 0 && k.info.Assert_sequence == seen; k.pass(tick) {
		if k.mono >= end {
			return unix.PPSKInfo{}, unix.ETIMEDOUT
		}
	}
	if timeout > 0 {
		k.pass(5 * tick) // until the reader runs
	}
	return k.info, nil
}

func (k *kernel) device() *device {
	d := &device{fetch: k.fetch, read: func() reading { return readClocks(func() clock.Mono { return k.mono }, k.wall) }}
	d.before = d.read()
	return d
}

func TestStepsOfTheWallClockMoveNoPulse(t *testing.T) {
	const sixYears = 6 * 365 * 24 * time.Hour
	// The steps come long before a pulse, just before it, between it and its reading, and later.
	for _, phase := range []time.Duration{-500 * tick, -tick, 2 * tick, 20 * tick} {
		for _, c := range []struct {
			steps  [2]time.Duration
			pulses int
		}{{[2]time.Duration{sixYears, -10 * time.Second}, 9}, {[2]time.Duration{tick, -tick}, 7}} {
			k := &kernel{lead: time.Minute + 123, steps: map[clock.Mono]time.Duration{
				clock.Mono(3*time.Second + phase): c.steps[0], clock.Mono(6*time.Second + phase): c.steps[1],
			}}
			d, pulses := k.device(), 0
			for k.mono < 9.5e9 {
				edge, err := d.Wait(100 * tick)
				if err == nil && edge != k.mono/1e9*1e9 || err != nil && !errors.Is(err, ErrNoPulse) {
					t.Fatalf("steps %v at %v: at %v, a pulse at %v, %v", c.steps, phase, k.mono, edge, err)
				}
				if err == nil {
					pulses++
				}
				k.pass(37 * tick) // some pulses come between two waits
			}
			if pulses < c.pulses {
				t.Errorf("steps %v at %v: %d pulses, want %d", c.steps, phase, pulses, c.pulses)
			}
		}
	}
}

func TestDeviceOutlastsASignalAndReportsItsLoss(t *testing.T) {
	k := &kernel{fault: unix.EINTR}
	d := k.device()
	if edge, err := d.Wait(2 * time.Second); edge != 1e9 || err != nil {
		t.Errorf("after a signal: %v, %v", edge, err)
	}
	k.fault = unix.ENODEV
	if _, err := d.Wait(time.Second); !errors.Is(err, unix.ENODEV) {
		t.Errorf("after the loss: %v", err)
	}
}

type fakeLine struct{ err error }

func (l *fakeLine) Value() (int, error) { return 0, l.err }
func (*fakeLine) Close() error          { return nil }

func TestGPIOGivesTheKernelsEdgeTime(t *testing.T) {
	line := &fakeLine{}
	g := &gpio{line: line, edges: make(chan clock.Mono, edgesKept)}
	g.take(gpiocdev.LineEvent{Timestamp: 1234})
	if edge, err := g.Wait(time.Minute); edge != 1234 || err != nil {
		t.Errorf("%v, %v", edge, err)
	}
	g.take(gpiocdev.LineEvent{Timestamp: 1.7e18})
	if _, err := g.Wait(time.Minute); !errors.Is(err, errEdgeClock) {
		t.Errorf("an edge on the wall clock: %v", err)
	}
	if _, err := g.Wait(0); !errors.Is(err, ErrNoPulse) {
		t.Errorf("silence: %v", err)
	}
	line.err = unix.ENODEV
	if _, err := g.Wait(0); !errors.Is(err, unix.ENODEV) {
		t.Errorf("a chip that has gone: %v", err)
	}
}

func TestOpenNamesTheRemedy(t *testing.T) {
	plain := filepath.Join(t.TempDir(), "plain")
	if err := os.WriteFile(plain, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[Line]string{
		{Device: plain + "-absent"}: "pps-gpio overlay",
		{Device: plain}:             "a PPS device such as",
		{Device: plain + "-absent", Offset: 18, IsGPIO: true}: "gpioinfo",
	} {
		if _, err := Open(line); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), line.String()) {
			t.Errorf("%v: %v", line, err)
		}
	}
}
