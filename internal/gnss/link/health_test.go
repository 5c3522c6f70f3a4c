package link

import (
	"math"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/imu"
)

func frames(data []byte, each func(f *scan.Frame, id ubx.ID, payload []byte)) {
	new(scan.Scanner).Push(data, 0, func(f scan.Frame) {
		if f.Protocol == scan.UBX {
			id, payload := ubx.Split(f.Data)
			each(&f, id, payload)
		}
	})
}

// A capture holds answers to another program's questions, and must do no harm.
func TestRealReplies(t *testing.T) {
	for name, want := range map[string]map[string]string{
		"ubx/f9p-config-replies.ubx": {FactReceiver: "u-blox ZED-F9P, HPG 1.32, protocol 27.31", FactAntenna: "unknown"},
		"ubx/m8-startup.ubx":         {FactReceiver: "u-blox M8, SPG 3.01, protocol 18.00", FactPort: "USB", FactLeap: "18"},
		"ubx/m9n-config-txbuf.ubx":   {FactSetUp: "no answer"},
		"mixed/f9t-ubx-nmea.bin":     {FactSetUp: "no answer", FactAntenna: "ok"},
	} {
		data := capture(t, name)
		b := newBench(t, car, &recording{data: data, bytesPerS: 20000}).run(30)
		listened := newBench(t, Settings{}, &recording{data: data, bytesPerS: 20000}).run(30)
		for key, value := range want {
			b.fact(key, value)
		}
		b.told(1, "used as it is")
		if len(b.epochs) != len(listened.epochs) || len(b.bauds) != 0 {
			t.Errorf("%s: %d of %d epochs, baud rates %v", name, len(b.epochs), len(listened.epochs), b.bauds)
		}
	}
}

func TestRealAnswerVerifiesAKey(t *testing.T) {
	for value, want := range map[int]bool{0: true, 1: false} {
		b := newBench(t, Settings{}, &recording{data: capture(t, "ubx/f9p-config-replies.ubx"), bytesPerS: 50000})
		c, got := byKey("the first of a real answer", 0x10010001, value), answer{silent: true}
		b.link.search.active = false
		b.link.ask(c.readBack(func(a answer) { got = a }))
		if b.run(1); got.payload == nil || c.holds(got.payload) != want {
			t.Errorf("for %d: %+v", value, got)
		}
	}
}

func TestNoticesAndRadioState(t *testing.T) {
	b := newBench(t, Settings{}, nil)
	radio := func(jamming, antenna byte) []byte { // in the second of two bands
		return ubx.AppendFrame(nil, ubx.IDMonRF, []byte{1: 2, 5: 1, 2, 29: jamming, antenna, 51: 0})
	}
	notices := slices.Concat(ubx.AppendFrame(nil, ubx.IDInfError, []byte("bad\x1b[2J\nnews")), linktest.Sentence("GPTXT,01,01,02,ANTSTATUS=OK"))
	b.push(slices.Concat(notices, radio(3, 4), notices, radio(3, 4)))
	b.fact(FactJamming, "critical")
	b.fact(FactAntenna, "open")
	b.push(radio(1, 2))
	for _, text := range []string{"says: bad?[2J?news", "says: ANTSTATUS=OK", "jamming (critical)", "circuit open", "jamming has ended", "in order again"} {
		b.told(1, text)
	}
	b.warned(3)
}

func TestPulseInUTCIsTheSecondAfterTheEpoch(t *testing.T) {
	b := newBench(t, Settings{}, nil)
	var epoch clock.Time
	frames(capture(t, "ubx/m8t-timtp.ubx"), func(f *scan.Frame, id ubx.ID, payload []byte) {
		b.push(f.Data)
		var m ubx.NavTimeGPS
		if id != ubx.IDNavTimeGPS || !m.Decode(payload) {
			return
		}
		// This receiver sends TIM-TP just after a pulse, and before that second's solution.
		epoch = clock.FromWeek(int(m.Week), time.Duration(m.ITOW)*time.Millisecond)
		if next := b.pulses[len(b.pulses)-1]; next != epoch.Add(time.Second) {
			t.Fatalf("pulse at %v with the epoch %v", next, epoch)
		}
	})
	if len(b.pulses) != 152 {
		t.Errorf("%d pulses of 152", len(b.pulses))
	}
}

func TestLeapSecondsAreMarkedUntilConfirmed(t *testing.T) {
	b := newBench(t, Settings{}, nil)
	pulse := ubx.AppendFrame(nil, ubx.IDTimTP, []byte{12: 0x60, 0x09, 3, 0}) // UTC, as week 2400 begins
	b.push(append(ubx.AppendFrame(nil, ubx.IDNavTimeLS, []byte{8: 0, 16, 23: 1}), pulse...))
	b.fact(FactLeap, "16 (unconfirmed)")
	b.push(append(ubx.AppendFrame(nil, ubx.IDNavTimeGPS, []byte{10: 16, 3, 15: 0}), pulse...))
	b.fact(FactLeap, "16 (unconfirmed)")
	b.push(append(ubx.AppendFrame(nil, ubx.IDNavTimeGPS, []byte{10: 18, 7, 15: 0}), pulse...))
	b.fact(FactLeap, "18")
	if want := clock.FromWeek(2400, 18*time.Second); !slices.Equal(b.pulses, []clock.Time{want}) {
		t.Errorf("pulses %v, want only %v", b.pulses, want)
	}
}

func TestOwnIMUOfAnM8U(t *testing.T) {
	var in Inertial
	var stamps []clock.Mono
	n := 0
	frames(capture(t, "ubx/m8u-esfraw.ubx"), func(f *scan.Frame, id ubx.ID, _ []byte) {
		if id != ubx.IDEsfRaw {
			return
		}
		if n++; n == 20 {
			return // a frame is lost
		}
		f.FirstRead = clock.Mono(time.Hour + time.Duration(n)*100250*time.Microsecond + time.Duration(n*7%5)*4*time.Millisecond)
		in.Frame(f, func(s *imu.Sample, made clock.Mono) {
			if len(stamps) == 0 && math.Abs(s.GyroRadPerS.Y+2717.0/4096*math.Pi/180) > 1e-12 || math.Abs(s.AccelMPerS2.Z-10) > 0.2 || made > f.FirstRead.Add(15*time.Millisecond) {
				t.Fatalf("sample %d is %+v, made %v before it came", len(stamps), s, f.FirstRead.Sub(made))
			}
			stamps = append(stamps, made)
		})
	})
	if len(stamps) != 280 || in.Lost != 10 {
		t.Fatalf("%d samples and %d lost, want 280 and 10", len(stamps), in.Lost)
	}
	for i := 1; i < len(stamps); i++ {
		want, slack := 10025*time.Microsecond, 300*time.Microsecond
		if i == 190 {
			want, slack = 11*want, 10*time.Millisecond
		}
		if gap := stamps[i].Sub(stamps[i-1]); (gap - want).Abs() > slack {
			t.Errorf("%v before sample %d", gap, i)
		}
	}
}

func TestOwnIMUAtAnotherRate(t *testing.T) {
	var in Inertial
	var last, gap clock.Mono
	for i := range 300 { // singly at 50 Hz, with tags that wrap
		p, tag := make([]byte, 4), 0xFFFF00+20*i
		for _, dataType := range []byte{5, 13, 14, 16, 17, 18} {
			p = append(p, 0, 0, 0, dataType, byte(tag), byte(tag>>8), byte(tag>>16), 0)
		}
		f := scan.Frame{Data: ubx.AppendFrame(nil, ubx.IDEsfRaw, p), FirstRead: clock.Mono(time.Hour + time.Duration(i)*20*time.Millisecond)}
		in.Frame(&f, func(_ *imu.Sample, made clock.Mono) { last, gap = made, made-last })
	}
	if (gap.Sub(0)-20*time.Millisecond).Abs() > 50*time.Microsecond || in.Lost != 0 {
		t.Errorf("samples %v apart, %d lost", gap.Sub(0), in.Lost)
	}
}

func TestSteadyStreamDoesNotAllocate(t *testing.T) {
	b, in := newBench(t, Settings{}, nil), new(Inertial)
	var all []scan.Frame
	frames(capture(t, "ubx/m8u-esfraw.ubx"), func(f *scan.Frame, _ ubx.ID, _ []byte) { all = append(all, scan.Frame{Data: slices.Clone(f.Data)}) })
	if n := testing.AllocsPerRun(3, func() {
		for i := range all {
			b.link.Frame(&all[i])
			in.Frame(&all[i], func(*imu.Sample, clock.Mono) {})
			b.link.Tick(len(all[i].Data), b.now)
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
