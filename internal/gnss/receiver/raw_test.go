package receiver

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/ubx"
)

func TestEncodedRawDataComesBack(t *testing.T) {
	want := decodeRaw(shared(t, "captures/raw/f9-4gnss-75s.ubx"))
	want.ephemerides = slices.DeleteFunc(want.ephemerides, func(e gnss.Ephemeris) bool { return e.Sat.System != gnss.GPS })
	qzss := want.ephemerides[0]
	qzss.Sat, qzss.FitHours = gnss.Sat{System: gnss.QZSS, PRN: 3}, 2
	want.ephemerides = append(want.ephemerides, qzss)
	geostationary := gnss.Observation{
		Sat: gnss.Sat{System: gnss.BeiDou, PRN: 1}, Signal: gnss.Signal{Band: '2', Mode: 'I'}, PhaseCycles: 1e8, Slipped: true,
	}
	want.epochs[0].Observations = append(want.epochs[0].Observations, geostationary)

	var stream []byte
	for _, raw := range want.epochs {
		stream = ubx.AppendRawx(stream, &raw)
		for _, e := range want.ephemerides {
			stream = ubx.AppendLNAV(stream, &e, raw.Time)
		}
		stream = ubx.AppendKlobuchar(stream, 1, want.ionospheres[0], raw.Time)
	}
	want.stats = RawStats{Epochs: uint64(len(want.epochs))}
	if got := decodeRaw(stream); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v and %+v, or other epochs; want %+v and %v", got.ephemerides, got.ionospheres, got.stats, want.ephemerides, want.ionospheres)
	}
}

func steadyRawx(second int) ubx.RxmRawx {
	return ubx.RxmRawx{Week: 2400, RcvTow: float64(1000 + second), Meas: []ubx.RawxMeas{{
		SignalID: ubx.SignalID{GnssID: ubx.GPS, SvID: 5}, PrMes: 2e7, CpMes: 1e8, DoMes: 100, Cno: 40, CpStdev: 1,
		Locktime: uint16(10000 + 1000*second), TrkStat: ubx.PrValid | ubx.CpValid | ubx.HalfCyc,
	}}}
}

func TestSlips(t *testing.T) {
	// Each case changes the second of four epochs. S is a slip, H an open half cycle, and _ no phase.
	for name, c := range map[string]struct {
		change func(*ubx.RxmRawx, *ubx.RawxMeas)
		want   string
	}{
		"steady":            {func(*ubx.RxmRawx, *ubx.RawxMeas) {}, "S..."},
		"lock time falls":   {func(_ *ubx.RxmRawx, s *ubx.RawxMeas) { s.Locktime = 5000 }, "SS.."},
		"half cycle taken":  {func(_ *ubx.RxmRawx, s *ubx.RawxMeas) { s.TrkStat |= ubx.SubHalfCyc }, "SSS."},
		"half cycle open":   {func(_ *ubx.RxmRawx, s *ubx.RawxMeas) { s.TrkStat &^= ubx.HalfCyc }, "SH.."},
		"noisy phase":       {func(_ *ubx.RxmRawx, s *ubx.RawxMeas) { s.CpStdev = 6 }, "S_.."},
		"lost phase":        {func(_ *ubx.RxmRawx, s *ubx.RawxMeas) { s.CpStdev = 15 }, "S_S."},
		"slip and no phase": {func(_ *ubx.RxmRawx, s *ubx.RawxMeas) { s.Locktime, s.TrkStat = 0, ubx.PrValid }, "S_S."},
		"phase is NaN":      {func(_ *ubx.RxmRawx, s *ubx.RawxMeas) { s.CpMes = math.NaN() }, "S_.."},
		"clock reset":       {func(m *ubx.RxmRawx, _ *ubx.RawxMeas) { m.ClkReset = true }, "SS.."},
		"gap, then back":    {func(m *ubx.RxmRawx, _ *ubx.RawxMeas) { m.RcvTow += 30 }, "SSS."},
		"restart":           {func(m *ubx.RxmRawx, _ *ubx.RawxMeas) { m.Week = 0 }, "SS."},
	} {
		var stream, got []byte
		for second := range 4 {
			m := steadyRawx(second)
			if second == 1 {
				c.change(&m, &m.Meas[0])
			}
			stream = m.Append(stream)
		}
		for _, raw := range decodeRaw(stream).epochs {
			switch o := raw.Observations[0]; {
			case o.PhaseCycles == 0:
				got = append(got, '_')
			case o.Slipped:
				got = append(got, 'S')
			case o.HalfCycle:
				got = append(got, 'H')
			default:
				got = append(got, '.')
			}
		}
		if string(got) != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestWhatIsLeftOutOfRawDataIsCounted(t *testing.T) {
	m := steadyRawx(0)
	m.Meas[0].TrkStat = 0
	for _, id := range []ubx.SignalID{{GnssID: ubx.GLONASS, SvID: 1}, {SvID: 255}, {SvID: 1, SigID: 200}} {
		m.Meas = append(m.Meas, ubx.RawxMeas{SignalID: id})
	}
	stream := m.Append(nil)
	m.RcvTow = math.NaN()
	stream = m.Append(stream)
	stream = ubx.AppendFrame(stream, ubx.IDRxmRawx, []byte{11: 1, 15: 0})
	stream = ubx.AppendFrame(stream, ubx.IDRxmSfrbx, []byte{4: 10, 7: 0})
	for _, sigID := range []uint8{0, 4} { // an LNAV preamble and no parity, on L1 and on L2C
		page := ubx.RxmSfrbx{SignalID: ubx.SignalID{SvID: 1, SigID: sigID}, Dwrd: []uint32{0x8B << 22, 9: 0}}
		stream = page.Append(stream)
	}
	h := decodeRaw(stream)
	if want := (RawStats{Epochs: 1, SkippedSignals: 3, SkippedMessages: 1, Corrupt: 1, Malformed: 3}); h.stats != want {
		t.Fatalf("%+v, want %+v", h.stats, want)
	}
	if o := h.epochs[0].Observations; len(o) != 1 || o[0].RangeM != 0 || o[0].PhaseCycles != 0 || o[0].DopplerHz != 100 {
		t.Errorf("%+v, want only Doppler", o)
	}
}

func TestRawxOfVersionZeroHasNoSigID(t *testing.T) {
	m := steadyRawx(0)
	m.Meas[0].SigID = 3
	_, payload := ubx.Split(m.Append(nil))
	payload[13] = 0
	if o := decodeRaw(ubx.AppendFrame(nil, ubx.IDRxmRawx, payload)).epochs[0].Observations[0]; o.Signal.String() != "1C" {
		t.Errorf("signal %v, want 1C", o.Signal)
	}
}

func FuzzRawFrames(f *testing.F) {
	m := steadyRawx(0)
	_, rawx := ubx.Split(m.Append(nil))
	_, lnav := ubx.Split(ubx.AppendKlobuchar(nil, 1, gnss.Klobuchar{Beta: [4]float64{9e4}}, clock.FromWeek(2400, time.Hour)))
	f.Add(rawx, lnav)
	f.Add([]byte{}, []byte{})
	for _, id := range []ubx.SignalID{{GnssID: ubx.Galileo, SigID: 1}, {GnssID: ubx.Galileo, SigID: 3}, {GnssID: ubx.BeiDou}} {
		for _, id.SvID = range []uint8{1, 30} {
			page := ubx.RxmSfrbx{SignalID: id, Dwrd: []uint32{0x38901541, 9: 0}}
			_, payload := ubx.Split(page.Append(nil))
			f.Add(rawx, payload)
		}
	}
	f.Fuzz(func(t *testing.T, rawx, sfrbx []byte) {
		stream := ubx.AppendFrame(ubx.AppendFrame(nil, ubx.IDRxmRawx, rawx), ubx.IDRxmSfrbx, sfrbx)
		for _, raw := range decodeRaw(slices.Repeat(stream, 2)).epochs {
			for _, o := range raw.Observations {
				sum := o.RangeM + o.PhaseCycles + o.DopplerHz
				if raw.Time <= 0 || !o.Sat.Valid() || o.Sat.System.FrequencyHz(o.Signal.Band) == 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
					t.Errorf("at %v: %+v", raw.Time, o)
				}
			}
		}
	})
}
