package rtcm

import (
	"bytes"
	"math"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
)

func frames(data []byte) (list [][]byte) {
	new(scan.Scanner).Push(data, 0, func(f scan.Frame) {
		if f.Protocol == scan.RTCM3 {
			list = append(list, slices.Clone(f.Data))
		}
	})
	return list
}

func payload(frame []byte) []byte { return slices.Clone(frame[headerBytes : len(frame)-crcBytes]) }

// sample has a satellite of GPS and one of BeiDou, so it takes two messages.
func sample(t clock.Time) *gnss.Raw {
	return &gnss.Raw{Time: t, Observations: []gnss.Observation{
		{Sat: gnss.Sat{System: gnss.GPS, PRN: 5}, Signal: gnss.Signal{Band: '1', Mode: 'C'}, RangeM: 21e6, PhaseCycles: 1234.25},
		{Sat: gnss.Sat{System: gnss.BeiDou, PRN: 40}, Signal: gnss.Signal{Band: '2', Mode: 'I'}, RangeM: 38e6},
	}}
}

func second(n int) clock.Time { return oem729Day.Add(time.Duration(n) * time.Second) }

func TestRoundTrip(t *testing.T) {
	source := decode(capture(t, "rtcm/oem729-msm7.rtcm3"), oem729Day).epochs
	encoder, station := Encoder{StationID: 4095}, geo.Vec3{X: -3e6, Y: 4000000.0001, Z: -3.9e6}
	data := encoder.AppendStation(nil, station)
	for i := range source {
		data = encoder.AppendEpoch(data, &source[i])
	}
	got := decode(data, oem729Day).epochs
	if len(got) != len(source) {
		t.Fatalf("%d epochs, want %d", len(got), len(source))
	}
	for i, want := range source {
		if got[i].Time != want.Time || got[i].StationECEF.Sub(station).Norm() > 1e-6 || len(got[i].Observations) != len(want.Observations) {
			t.Fatalf("epoch %d is %+v", i, got[i])
		}
		for _, w := range want.Observations {
			g, _ := find(&got[i], w.Sat, w.Signal)
			worst := max(math.Abs(g.RangeM-w.RangeM), math.Abs(g.PhaseCycles-w.PhaseCycles), math.Abs(g.DopplerHz-w.DopplerHz))
			if worst > 0.001 || g.CN0DBHz != w.CN0DBHz || g.Slipped != w.Slipped || g.HalfCycle != w.HalfCycle {
				t.Fatalf("%+v, want %+v", g, w)
			}
		}
	}
}

func TestEpochsCrossTheEndOfAWeek(t *testing.T) {
	var e Encoder
	var s stream
	end := clock.FromWeek(2241, 0)
	for i := -2; i < 20; i++ { // BeiDou's week ends 14 s later
		at := end.Add(time.Duration(i) * time.Second)
		s.push(e.AppendEpoch(nil, sample(at)), end.Add(-time.Hour))
		if got := s.epochs[len(s.epochs)-1]; got.Time != at || len(got.Observations) != 2 {
			t.Fatalf("at %v: %+v", at, got)
		}
	}
}

func TestJoining(t *testing.T) {
	const moreByte, moreBit = 6, 2
	flip := func(frame []byte) []byte {
		p := payload(frame)
		p[moreByte] ^= moreBit
		return appendFrame(nil, p)
	}
	var glonass writer
	glonass.put(12, 1087)
	glonass.put(60, 0)
	for name, c := range map[string]struct {
		send func(gps, beiDou []byte) [][]byte
		want []int // signals in each epoch that three seconds yield
	}{
		"whole":                  {func(g, b []byte) [][]byte { return [][]byte{g, b} }, []int{2, 2, 2}},
		"repeated":               {func(g, b []byte) [][]byte { return [][]byte{g, g, b, b} }, []int{2, 2, 2}},
		"the last is skipped":    {func(g, b []byte) [][]byte { return [][]byte{g, flip(b), appendFrame(nil, glonass.data)} }, []int{2, 2, 2}},
		"the last never comes":   {func(g, _ []byte) [][]byte { return [][]byte{g} }, []int{1, 1}},
		"each claims to be last": {func(g, b []byte) [][]byte { return [][]byte{flip(g), b} }, []int{1, 2, 2}},
	} {
		var e Encoder
		var s stream
		for i := range 3 {
			f := frames(e.AppendEpoch(nil, sample(second(i))))
			s.push(bytes.Join(c.send(f[0], f[1]), nil), oem729Day)
		}
		var got []int
		for _, raw := range s.epochs {
			got = append(got, len(raw.Observations))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestSlipsShowThroughLostEpochs(t *testing.T) {
	var e Encoder
	var s stream
	var slips []int
	for i := range 60 {
		raw := sample(second(i))
		raw.Observations[0].Slipped = i == 5 || i == 10
		data := e.AppendEpoch(nil, raw)
		// After the first gap the lock time is higher than before it, and yet too low.
		if lost := i >= 8 && i < 20 || i >= 30 && i < 50; !lost && s.push(data, oem729Day).epochs[len(s.epochs)-1].Observations[0].Slipped {
			slips = append(slips, i)
		}
	}
	if want := []int{0, 5, 20}; !slices.Equal(slips, want) {
		t.Errorf("slips at %v, want %v", slips, want)
	}
}

func TestLockScalesMatchTheStandard(t *testing.T) {
	for _, c := range []struct {
		scale     lockScale
		indicator int
		ms        int64
	}{
		{coarseLock, 0, 0}, {coarseLock, 1, 32}, {coarseLock, 15, 524288},
		{fineLock, 63, 63}, {fineLock, 95, 126}, {fineLock, 96, 128}, {fineLock, 704, 67108864},
		{legacyLock, 23, 23e3}, {legacyLock, 48, 72e3}, {legacyLock, 126, 936e3}, {legacyLock, 127, 937e3},
	} {
		if got := c.scale.span(c.indicator).least.Milliseconds(); got != c.ms {
			t.Errorf("%d of %d is %d ms, want %d", c.indicator, c.scale.top, got, c.ms)
		}
	}
}

func TestEphemerisWeeks(t *testing.T) {
	for _, c := range []struct {
		week       int
		toe        time.Duration
		near, want clock.Time
	}{
		{192, time.Hour, 0, clock.FromWeek(2240, time.Hour)},
		{192, time.Hour, clock.FromWeek(1216, 0), clock.FromWeek(1216, time.Hour)},
		{192, 0, clock.FromWeek(2241, -time.Hour), clock.FromWeek(2241, 0)},
		{192, 50 * time.Hour, clock.FromWeek(2241, 50*time.Hour), clock.FromWeek(2240, 50*time.Hour)},
	} {
		b := broadcast{week: c.week, toe: c.toe}
		if b.date(c.near); b.Toe != c.want {
			t.Errorf("%+v gives %v", c, b.Toe)
		}
	}
}

func TestCutMessagesAreCountedAndUnused(t *testing.T) {
	var e Encoder
	for _, frame := range frames(e.AppendEpoch(e.AppendStation(nil, geo.Vec3{X: 6e6}), sample(oem729Day))) {
		for p := payload(frame); len(p) > 1; {
			p = p[:len(p)-1]
			s := decode(appendFrame(nil, p), oem729Day)
			if s.Flush(s); s.Counts() != (Counts{Malformed: 1}) || s.Station() != (Station{}) {
				t.Fatalf("% x: %+v", p, s.Counts())
			}
		}
	}
}

func FuzzFrame(f *testing.F) {
	var e Encoder
	raw := gnss.Raw{Time: oem729Day, Observations: []gnss.Observation{
		{Sat: gnss.Sat{PRN: 5}, Signal: gnss.Signal{Band: '1', Mode: 'C'}, RangeM: 22214668.9, PhaseCycles: 116738876.1, DopplerHz: 700},
	}}
	data := e.AppendEpoch(e.AppendStation(nil, geo.Vec3{X: geo.SemiMajorM}), &raw)
	for _, number := range []int{1002, 1004, 1006, 1019, 1042, 1044, 1045, 1046, 1074, 1095, 1116, 1127} {
		data = appendFrame(data, append([]byte{byte(number >> 4), byte(number << 4)}, slices.Repeat([]byte{0x21}, 80)...))
	}
	seeds := frames(data)
	for i, frame := range seeds {
		f.Add(payload(frame), payload(seeds[(i+1)%len(seeds)]), int64(oem729Day)*int64(i%2))
	}
	f.Fuzz(func(t *testing.T, a, b []byte, near int64) {
		var s stream
		for _, p := range [][]byte{a, b, a} {
			s.Frame(&scan.Frame{Protocol: scan.RTCM3, Data: appendFrame(nil, p)}, clock.Time(near), &s)
		}
		s.Flush(&s)
		for _, raw := range s.epochs {
			for _, o := range raw.Observations {
				if !o.Sat.Valid() || !geo.Finite(o.RangeM+o.PhaseCycles+o.DopplerHz) || o.Sat.System.FrequencyHz(o.Signal.Band) == 0 {
					t.Fatalf("%+v", o)
				}
			}
		}
	})
}
