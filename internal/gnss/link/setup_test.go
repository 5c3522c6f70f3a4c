package link

import (
	"bytes"
	"context"
	"fmt"
	"testing"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/ubx"
)

func wantRAM(t *testing.T, r *linktest.Receiver, keys map[uint32]uint64, messages map[ubx.ID]uint64) {
	t.Helper()
	for key, want := range keys {
		if r.RAM[key] != want {
			t.Errorf("key %#x is %d, want %d", key, r.RAM[key], want)
		}
	}
	for id, want := range messages {
		if got := r.RAM[r.MessageKey(id)]; got != want {
			t.Errorf("%v has rate %d, want %d", id, got, want)
		}
	}
}

func TestF9IsConfiguredOnEachPort(t *testing.T) {
	for port, baud := range map[ubx.Port]int{ubx.UART1: 230400, ubx.UART2: 230400, ubx.USB: 0} {
		for _, lacks := range []ubx.ID{ubx.IDMonComms, ubx.IDCfgPrt} {
			t.Run(fmt.Sprint(port, " without ", lacks), func(t *testing.T) {
				r, s := linktest.F9(port, 38400), car
				r.Lacks, r.Saved[linktest.KeyHold], s.Pulses = append(r.Lacks, lacks), 50, true
				b := newBench(t, s, r).run(5)
				wantRAM(t, r, map[uint32]uint64{linktest.KeyPeriod: 200, linktest.KeyModel: 4, linktest.KeyHold: 0},
					map[ubx.ID]uint64{0x0107: 1, 0x0114: 1, 0x0120: 1, 0x0126: 5, 0x0161: 1, 0x0135: 5, 0x0A38: 5, 0x0D01: 1, 0x0215: 1, 0x0213: 1, 0x1003: 0})
				sets := r.Sets
				b.delivers(5)
				b.run(30).told(1, "receiver configured", "ZED-F9P", port.String(), "5 Hz")
				if r.Baud() != baud || len(b.notes) != 1 || r.Sets != sets || len(b.pulses) < 40 {
					t.Errorf("%d baud, %d more changes, %d pulses, notes %q", r.Baud(), r.Sets-sets, len(b.pulses), b.notes)
				}
				if lost := r.Epochs - len(b.epochs); lost > 1 { // the last may be under way
					t.Errorf("%d of %d epochs lost", lost, r.Epochs)
				}
				b.fact(FactJamming, "none")
				b.fact(FactAntenna, "ok")
				b.fact(FactLeap, "18")
			})
		}
	}
}

func TestM8IsConfiguredByTheLegacyMessages(t *testing.T) {
	r := linktest.M8(ubx.UART1, 9600)
	r.Saved[linktest.KeyHold] = 50
	b := newBench(t, car, r).run(15)
	wantRAM(t, r, map[uint32]uint64{linktest.KeyPeriod: 200, linktest.KeyModel: 4, linktest.KeyHold: 0, linktest.KeyNMEAOut: 0, linktest.KeyBaud: 115200},
		map[ubx.ID]uint64{0x0107: 1, 0x0120: 1, 0x0161: 1, 0x0A09: 5, 0x0D01: 0})
	b.delivers(5)
	b.told(1, "configured: u-blox M8", "refused: RXM-RAWX, NAV-HPPOSLLH")
	b.warned(0)
	b.fact(FactAntenna, "ok")
}

func TestEveryBaudRateIsFound(t *testing.T) {
	for _, baud := range searchBauds {
		listened := linktest.F9(ubx.UART1, baud)
		b := newBench(t, Settings{Baud: 57600}, listened).run(14)
		b.fact(FactBaud, fmt.Sprint(baud))
		if b.run(100); listened.Heard != 0 {
			t.Errorf("%d bytes sent to a receiver that was to be left alone", listened.Heard)
		}

		polled := linktest.F9(ubx.UART1, baud)
		polled.Saved[linktest.KeyNMEAOut] = 0 // it speaks only when spoken to
		b = newBench(t, car, polled).run(20)
		b.told(1, "receiver configured")
		b.warned(0)
		b.delivers(5)
	}
}

func TestIgnoredBaudChangeCostsOnlyWhatTheLineCannotCarry(t *testing.T) {
	for baud, want := range map[int]struct {
		rateHz int
		text   string
	}{38400: {5, "RXM-SFRBX: 230400 baud would do"}, 9600: {2, "at 2 Hz"}} {
		r := linktest.F9(ubx.UART1, baud)
		r.Ignores = []uint32{linktest.KeyBaud}
		b := newBench(t, car, r).run(20)
		b.delivers(want.rateHz)
		b.told(1, "ignored the change to 230400 baud")
		b.told(1, "without RXM-RAWX", want.text)
		b.warned(2)
		wantRAM(t, r, nil, map[ubx.ID]uint64{0x0215: 0, 0x0114: 1})
		if asked := r.RAM[r.MessageKey(ubx.IDNavSat)] > 0; asked != (baud > 9600) {
			t.Errorf("at %d baud, NAV-SAT asked for: %v", baud, asked)
		}
	}
}

func TestRefusalsAreNamed(t *testing.T) {
	r, s := linktest.F9(ubx.USB, 0), car
	r.Lacks, r.Ignores, r.MinPeriod = append(r.Lacks, ubx.IDRxmRawx), []uint32{linktest.KeyModel}, 100
	s.RateHz, s.IMU = 20, true
	b := newBench(t, s, r).run(15)
	b.delivers(10)
	b.told(1, "10 Hz; running without what it refused: RXM-RAWX, a rate of 20 Hz, the dynamic model, ESF-RAW")
	b.told(1, "sends no ESF-RAW")
}

func TestNMEAStaysOnWithoutPVT(t *testing.T) {
	r := linktest.M8(ubx.UART1, 38400)
	r.Lacks = append(r.Lacks, ubx.IDNavPVT)
	newBench(t, car, r).run(200).told(1, "sends no NAV-PVT")
	wantRAM(t, r, map[uint32]uint64{linktest.KeyNMEAOut: 1}, nil)
}

func TestDeafReceiverLosesNothing(t *testing.T) {
	r := linktest.F9(ubx.UART1, 38400)
	r.Deaf = true
	b := newBench(t, car, r).run(200.9)
	b.told(1, "does not answer UBX")
	if len(b.notes) != 1 || len(b.bauds) != 0 || len(b.epochs) < r.Epochs-1 {
		t.Errorf("%d of %d epochs, baud rates %v, notes %q", len(b.epochs), r.Epochs, b.bauds, b.notes)
	}
	r.Deaf = false
	b.run(70).told(1, "receiver configured")
}

func TestSilenceAndNoiseAreToldApart(t *testing.T) {
	b := newBench(t, car, &recording{}).run(100)
	b.told(1, "silent at every baud rate")
	b.peer = linktest.F9(ubx.UART1, 115200)
	b.run(30).told(1, "receiver configured")

	noise := &recording{data: bytes.Repeat([]byte("login: "), 1e4), bytesPerS: 500}
	newBench(t, car, noise).run(100).told(1, "no UBX, NMEA or RTCM frame")
}

func TestRestartedReceiverIsConfiguredAgain(t *testing.T) {
	saved := linktest.F9(ubx.USB, 0)
	saved.Saved[saved.MessageKey(ubx.IDNavPVT)] = 1
	for name, r := range map[string]*linktest.Receiver{
		"at another baud rate": linktest.F9(ubx.UART1, 38400), "with NMEA alone": linktest.M8(ubx.USB, 0), "with NAV-PVT saved": saved,
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, car, r).run(12)
			r.Restart()
			b.run(15).told(2, "receiver configured")
			b.warned(1)
			b.delivers(5)
		})
	}
}

func TestSurveyChangesNothing(t *testing.T) {
	look := func(p peer, s Settings) Report {
		w := &line{peer: p, now: 1, baud: s.FirstBaud()}
		report, err := survey(context.Background(), w, s, func() clock.Mono { return w.now })
		if err != nil {
			t.Fatal(err)
		}
		return report
	}
	r := linktest.F9(ubx.UART1, 9600)
	got := look(r, car)
	if got.Baud != 9600 || got.Version.Module != "ZED-F9P" || got.Facts[FactPort] != "UART1" || got.Messages["GGA"] < 2 ||
		got.RateHz != 1 || got.Fix.Quality != gnss.Single || got.Load < 0.1 || got.Load > 0.4 || len(got.Warnings) != 0 || r.Sets != 0 {
		t.Errorf("%d changes, %+v", r.Sets, got)
	}
	if got := look(&recording{}, car); got.Baud != 0 || len(got.Warnings) != 1 {
		t.Errorf("of silence: %+v", got)
	}
	full := &recording{data: capture(t, "raw/x20-walk.ubx"), bytesPerS: 11520}
	if got := look(full, Settings{Baud: 115200}); got.NeededBaud != 230400 || got.Messages["RXM-RAWX"] == 0 || full.heard != 0 {
		t.Errorf("of a full line: %+v", got)
	}
}

func TestWheelsAreAskedForOnlyWhenWanted(t *testing.T) {
	const esfMeasOnUSB = 0x2091027A // CFG-MSGOUT-UBX_ESF_MEAS_USB
	for wheels, want := range map[bool]uint64{false: 0, true: 1} {
		r, s := linktest.F9(ubx.USB, 0), car
		r.Lacks, s.Wheels = nil, wheels
		newBench(t, s, r).run(5).warned(0)
		wantRAM(t, r, map[uint32]uint64{esfMeasOnUSB: want}, nil)
	}
}

func TestTightCouplingKeepsRawDataOrSaysWhatItsLossMeans(t *testing.T) {
	s := car
	s.Tight = true
	for baud, want := range map[int]struct {
		rateHz int
		rawx   uint64
	}{115200: {2, 1}, 38400: {5, 0}} {
		r := linktest.F9(ubx.UART1, baud)
		r.Ignores = []uint32{linktest.KeyBaud}
		b := newBench(t, s, r).run(20)
		b.delivers(want.rateHz)
		b.told(1-int(want.rawx), "no room for RXM-RAWX", "uses the receiver's fixes")
		wantRAM(t, r, nil, map[ubx.ID]uint64{ubx.IDRxmRawx: want.rawx, ubx.IDRxmSfrbx: want.rawx})
	}
	newBench(t, s, linktest.M8(ubx.UART1, 9600)).run(15).told(1, "offers no RXM-RAWX", "uses the receiver's fixes")
}
