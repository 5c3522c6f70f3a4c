package link

import (
	"testing"
	"time"

	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/ubx"
)

func TestWalkOverloads115200Baud(t *testing.T) {
	walk := capture(t, "raw/x20-walk.ubx")
	b := newBench(t, Settings{Baud: 115200}, &recording{data: walk, bytesPerS: 11520}).run(5)
	b.told(1, "overloaded", "of 115200 baud", "230400 baud would do")
	if b.run(135).told(1, "overloaded"); len(b.epochs) != 536 {
		t.Errorf("%d epochs of 536", len(b.epochs))
	}
	for _, baud := range []int{230400, 38400} { // with room to spare, and on a line that ignores its baud rate
		newBench(t, Settings{Baud: baud}, &recording{data: walk, bytesPerS: 11700}).run(40).told(0, "overloaded")
	}
}

func TestGrowingLagIsNamed(t *testing.T) {
	// The line is slower than its baud rate says, so only the lag shows it.
	b := newBench(t, Settings{Baud: 115200}, &recording{data: capture(t, "raw/x20-walk.ubx"), bytesPerS: 9000}).run(15)
	b.told(1, "overloaded", "s behind", "230400 baud would do")
}

func TestComplaintOfARealReceiverIsToldOnce(t *testing.T) {
	b := newBench(t, Settings{}, &recording{data: capture(t, "ubx/m9n-config-txbuf.ubx"), bytesPerS: 3000}).run(16)
	b.told(1, "txbuf alloc", "57600 baud would do")
}

func TestOverloadIsRelieved(t *testing.T) {
	r := linktest.F9(ubx.UART1, 38400)
	b := newBench(t, car, r).run(5)
	r.RawSignals = 135
	b.run(20).told(1, "raised the link to 460800 baud")
	b.delivers(5)

	r = linktest.F9(ubx.UART1, 230400)
	r.Ignores, r.RawSignals = []uint32{linktest.KeyBaud}, 160
	b = newBench(t, car, r).run(30)
	b.told(1, "turned RXM-RAWX and RXM-SFRBX off")
	b.delivers(5)
	b.told(1, "receiver configured")
}

func TestReceiverThatIsOverloadedFromTheStartIsConfigured(t *testing.T) {
	r := linktest.F9(ubx.UART1, 115200)
	r.Saved[linktest.KeyPeriod], r.Saved[r.MessageKey(ubx.IDRxmRawx)], r.RawSignals = 200, 1, 75
	for range 3000 {
		r.Step(nil, 115200, step)
	}
	s := car
	s.Baud = 115200
	b := newBench(t, s, r).run(60)
	b.fact(FactSetUp, "done")
	b.delivers(5)
	last := b.epochs[len(b.epochs)-1]
	if lag := last.Arrival.Sub(0) - time.Hour + 30*time.Second - last.Fix.Time.Sub(linktest.Start); lag > 200*time.Millisecond {
		t.Errorf("fixes are %v late, after %q", lag, b.notes)
	}
}
