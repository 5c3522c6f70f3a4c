package rtcm

import (
	"math"
	"slices"
	"sort"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
)

// maxLeadM is how far a phase may stray from its code before it is brought back by whole
// cycles. The field reaches 1171 m from the rough range.
const maxLeadM = 800

// writer is the reverse of reader.
type writer struct {
	data []byte
	at   int
}

func (w *writer) put(bits int, v int64) {
	for i := bits - 1; i >= 0; i-- {
		if w.at%8 == 0 {
			w.data = append(w.data, 0)
		}
		w.data[w.at/8] |= byte(v>>i&1) << (7 - w.at%8)
		w.at++
	}
}

func (w *writer) flag(set bool) {
	if set {
		w.put(1, 1)
	} else {
		w.put(1, 0)
	}
}

// optional writes NaN, and whatever does not fit, as absent.
func (w *writer) optional(bits int, unit, x float64) {
	limit := math.Ldexp(1, bits-1)
	if x = math.Round(x / unit); !(math.Abs(x) < limit) {
		x = -limit
	}
	w.put(bits, int64(x))
}

func appendFrame(b, payload []byte) []byte {
	start := len(b)
	b = append(append(b, 0xD3, byte(len(payload)>>8), byte(len(payload))), payload...)
	crc := scan.CRC24Q(b[start:])
	return append(b, byte(crc>>16), byte(crc>>8), byte(crc))
}

// Encoder writes the frames of a base. The zero value is station 0.
type Encoder struct {
	StationID int // up to 4095

	arcs map[channel]arc
}

// arc is an unbroken run of a channel's phase.
type arc struct {
	since        clock.Time
	offsetCycles float64
}

// AppendStation appends message 1005, with the place of the antenna.
func (e *Encoder) AppendStation(b []byte, antennaECEF geo.Vec3) []byte {
	var w writer
	w.put(12, 1005)
	w.put(12, int64(e.StationID))
	w.put(6, 0)      // the datum's year
	w.put(4, 0b1010) // GPS and Galileo, from a real station
	for i, x := range antennaECEF.Array() {
		w.put(2*min(i, 1), 0)
		w.put(38, int64(math.Round(x/stationUnitM)))
	}
	return appendFrame(b, w.data)
}

// cell is one signal of an MSM. NaN is absent.
type cell struct {
	prn, signal              int
	codeM, phaseM, rateMPerS float64
	locked                   time.Duration
	halfCycle                bool
	cn0DBHz                  float64
}

// AppendEpoch appends an epoch, whose time must be a whole millisecond, as MSM7. It leaves out
// signals that have no code, or no number in RTCM. Phases may move by whole cycles at a slip.
func (e *Encoder) AppendEpoch(b []byte, raw *gnss.Raw) []byte {
	type message struct {
		system gnss.System
		cells  []cell
	}
	var messages []message
	for system := range gnss.Systems {
		cells := e.cells(raw, system)
		prns, signals := axes(cells)
		for part := range slices.Chunk(prns, maxCells/max(len(signals), 1)) {
			outside := func(c cell) bool { return !slices.Contains(part, c.prn) }
			messages = append(messages, message{system, slices.DeleteFunc(slices.Clone(cells), outside)})
		}
	}
	for i, m := range messages {
		t := raw.Time
		if m.system == gnss.BeiDou {
			t = t.Add(-beiDouLag)
		}
		_, timeOfWeek := t.Week()
		var w writer
		w.put(12, int64(10*msmDecades[m.system]+7))
		w.put(12, int64(e.StationID))
		w.put(30, timeOfWeek.Milliseconds())
		w.flag(i < len(messages)-1)
		w.put(msmSpareBits, 0)
		w.msm7(m.cells)
		b = appendFrame(b, w.data)
	}
	return b
}

// cells returns a system's signals in the order of the cell mask.
func (e *Encoder) cells(raw *gnss.Raw, system gnss.System) (cells []cell) {
	if e.arcs == nil {
		e.arcs = map[channel]arc{}
	}
	for _, o := range raw.Observations {
		signal := slices.Index(msmSignals[system][:], o.Signal.String())
		if o.Sat.System != system || !o.Sat.Valid() || signal < 0 || !(o.RangeM > 0 && o.RangeM < (noRange-1)*millisecondM) {
			continue
		}
		wavelength := wavelengthM(system, o.Signal)
		c := cell{int(o.Sat.PRN), signal, o.RangeM, math.NaN(), math.NaN(), 0, o.HalfCycle, o.CN0DBHz}
		if o.DopplerHz != 0 {
			c.rateMPerS = -o.DopplerHz * wavelength
		}
		if o.PhaseCycles != 0 {
			key, leadCycles := channel{o.Sat, o.Signal}, o.PhaseCycles-o.RangeM/wavelength
			a, known := e.arcs[key]
			if math.Abs(leadCycles-a.offsetCycles)*wavelength > maxLeadM {
				a = arc{since: raw.Time, offsetCycles: math.Round(leadCycles)}
			} else if !known || o.Slipped {
				a.since = raw.Time
			}
			e.arcs[key] = a
			c.phaseM, c.locked = (o.PhaseCycles-a.offsetCycles)*wavelength, raw.Time.Sub(a.since)
		}
		cells = append(cells, c)
	}
	place := func(c cell) int { return c.prn*len(msmSignals[0]) + c.signal }
	slices.SortStableFunc(cells, func(a, b cell) int { return place(a) - place(b) })
	return slices.CompactFunc(cells, func(a, b cell) bool { return place(a) == place(b) })
}

// axes returns the satellites and the signals of sorted cells, each in rising order.
func axes(cells []cell) (prns, signals []int) {
	for _, c := range cells {
		prns, signals = append(prns, c.prn), append(signals, c.signal)
	}
	slices.Sort(signals)
	return slices.Compact(prns), slices.Compact(signals)
}

func (w *writer) msm7(cells []cell) {
	prns, signals := axes(cells)
	for i := range 64 {
		w.flag(slices.Contains(prns, i+1))
	}
	for i := range 32 {
		w.flag(slices.Contains(signals, i+1))
	}
	var steps [gnss.MaxPRN + 1]int64 // of roughUnitM
	var rates [gnss.MaxPRN + 1]float64
	for _, c := range cells {
		steps[c.prn] = int64(math.Round(c.codeM / roughUnitM))
		if !math.IsNaN(c.rateMPerS) {
			rates[c.prn] = math.Round(c.rateMPerS)
		}
	}
	for _, field := range []func(prn int){
		func(prn int) {
			for _, signal := range signals {
				w.flag(slices.ContainsFunc(cells, func(c cell) bool { return c.prn == prn && c.signal == signal }))
			}
		},
		func(prn int) { w.put(8, steps[prn]>>10) },
		func(int) { w.put(4, 0) },
		func(prn int) { w.put(10, steps[prn]) },
		func(prn int) { w.optional(14, 1, rates[prn]) },
	} {
		for _, prn := range prns {
			field(prn)
		}
	}
	f := msmForms[7]
	for _, field := range []func(cell){
		func(c cell) { w.optional(f.codeBits, f.codeM, c.codeM-float64(steps[c.prn])*roughUnitM) },
		func(c cell) { w.optional(f.phaseBits, f.phaseM, c.phaseM-float64(steps[c.prn])*roughUnitM) },
		func(c cell) {
			w.put(f.lockBits, int64(sort.Search(f.lock.top, func(i int) bool { return f.lock.least(i+1) > c.locked })))
		},
		func(c cell) { w.flag(c.halfCycle) },
		func(c cell) { w.put(f.cn0Bits, min(int64(math.Round(c.cn0DBHz/f.cn0DBHz)), 1<<f.cn0Bits-1)) },
		func(c cell) { w.optional(15, fineRateMPerS, c.rateMPerS-rates[c.prn]) },
	} {
		for _, c := range cells {
			field(c)
		}
	}
}
