package receiver

import (
	"encoding/binary"
	"math"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

func esfMeas(tagMs uint32, data ...uint32) *scan.Frame {
	var payload []byte
	for _, word := range append([]uint32{tagMs, uint32(len(data)) << 11}, data...) {
		payload = binary.LittleEndian.AppendUint32(payload, word)
	}
	return &scan.Frame{Protocol: scan.UBX, Data: ubx.AppendFrame(nil, ubx.IDEsfMeas, payload)}
}

func TestRearTicksAreSignedAndUnwrapped(t *testing.T) {
	const backward, mask = 1 << 23, 1<<23 - 1
	var w Wheels
	var before int64
	for i := range uint32(10) {
		left, right := (mask-60+20*i)&mask, 7*i|backward
		s, ok := w.Frame(esfMeas(100*i, ubx.EsfFrontLeft<<24|i, ubx.EsfFrontRight<<24|i, ubx.EsfRearLeft<<24|left, ubx.EsfRearRight<<24|right))
		if ok != (i > 0) || i > 1 && (s.LeftTicks-before != 20 || s.RightTicks != -7*int64(i-1) || s.Time != clock.Time(i)*1e8) {
			t.Errorf("frame %d: got %+v, %v", i, s, ok)
		}
		before = s.LeftTicks
	}
}

func TestSpeedIsSignedAndAnIdleInputIsNoSource(t *testing.T) {
	var w Wheels
	for i := range uint32(3) {
		if _, ok := w.Frame(esfMeas(100*i, ubx.EsfSingleTick<<24, ubx.EsfSpeed<<24)); ok {
			t.Error("a sample from inputs that never moved")
		}
	}
	if s, ok := w.Frame(esfMeas(300, ubx.EsfSpeed<<24|(1<<24-1500))); !ok || s.Counts || math.Abs(s.SpeedMPerS()+1.5) > 1e-9 {
		t.Errorf("got %+v, %v", s, ok)
	}
}

func TestTagsArePlacedByTheQuickestFrame(t *testing.T) {
	var c TagClock
	for i, late := range []time.Duration{30, 0, 50, 20} {
		tag := time.Duration(i) * 100 * time.Millisecond
		c.Observe(clock.Time(tag), time.Hour+tag+late*time.Millisecond)
	}
	if off := c.Place(0) - time.Hour; off < 0 || off > time.Millisecond {
		t.Errorf("off by %v", off)
	}
}

// This receiver has nothing on its tick input, and says so 190 times.
func TestARealIdleTickInputGivesNoSample(t *testing.T) {
	var w Wheels
	readings := 0
	d := Decoder{Tap: func(f *scan.Frame) {
		if _, ok := w.Frame(f); ok {
			t.Error("a sample")
		}
		if f.Protocol != scan.UBX {
			return
		}
		if id, p := ubx.Split(f.Data); id == ubx.IDEsfMeas && ubx.EsfMeas(p).Len() == 1 && ubx.EsfMeas(p).At(0).DataType == ubx.EsfSingleTick {
			readings++
		}
	}}
	d.Push(shared(t, "captures/ubx/m8l-esf.ubx"), 0, func(Epoch) {})
	if readings != 190 {
		t.Errorf("%d readings of the single tick", readings)
	}
}
