package link

import (
	"testing"

	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/ubx"
)

func TestCorrectionsWaitForTheSetUp(t *testing.T) {
	rover := Settings{Configure: true, RTCM: true}
	for _, r := range []*linktest.Receiver{linktest.F9(ubx.UART1, 9600), linktest.M8(ubx.UART1, 9600), linktest.F9(ubx.USB, 0)} {
		b := newBench(t, rover, r)
		for i := 0; i < 3000 && b.facts[FactSetUp] != "done"; i++ {
			if _, ok := b.link.Ready(); ok {
				t.Fatalf("ready with %v", b.facts)
			}
			b.run(step.Seconds())
		}
		for range 1500 { // through a check of the set-up
			if baud, ok := b.run(step.Seconds()).link.Ready(); !ok || baud != r.Baud() {
				t.Fatalf("ready is %v at %d baud, with %v", ok, baud, b.facts)
			}
		}
		b.warned(0)
	}
}

func TestAReceiverThatTakesNoRTCMIsNamed(t *testing.T) {
	r := linktest.F9(ubx.UART1, 38400)
	r.Saved[linktest.KeyRTCMIn], r.Ignores = 0, []uint32{linktest.KeyRTCMIn}
	b := newBench(t, Settings{Configure: true, RTCM: true}, r).run(10)
	b.told(1, "refused", "RTCM 3 input")
	b.warned(1)
}

func TestAnotherMakersReceiverGetsCorrectionsThroughout(t *testing.T) {
	r := linktest.F9(ubx.UART1, 38400)
	r.Deaf = true
	b := newBench(t, Settings{Configure: true, RTCM: true}, r).run(10)
	for range 150 {
		if baud, ok := b.run(1).link.Ready(); !ok || baud != 38400 {
			t.Fatalf("ready is %v at %d baud, at %v", ok, baud, b.now)
		}
	}
}
