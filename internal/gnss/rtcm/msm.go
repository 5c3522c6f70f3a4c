package rtcm

import (
	"math"
	"slices"

	"navd/internal/gnss"
)

const (
	millisecondM  = gnss.LightMPerS / 1000
	roughUnitM    = millisecondM / 1024
	fineRateMPerS = 1e-4

	noRange  = 255 // whole milliseconds
	maxCells = 64

	// msmSpareBits lie between the multiple-message bit and the masks: the issue of the
	// station's data, and how it steers its clock and smooths.
	msmSpareBits = 18
)

// msmDecades has the message numbers of each system, without their last digit.
var msmDecades = [gnss.Systems]int{gnss.GPS: 107, gnss.Galileo: 109, gnss.QZSS: 111, gnss.BeiDou: 112}

// msmSignals names the bits of the signal mask, from 1. Bands that navd does not use are left out.
var msmSignals = [gnss.Systems][33]string{
	gnss.GPS: {
		2: "1C", 3: "1P", 4: "1W", 8: "2C", 9: "2P", 10: "2W", 15: "2S", 16: "2L", 17: "2X",
		22: "5I", 23: "5Q", 24: "5X", 30: "1S", 31: "1L", 32: "1X",
	},
	gnss.Galileo: {2: "1C", 3: "1A", 4: "1B", 5: "1X", 6: "1Z", 14: "7I", 15: "7Q", 16: "7X", 22: "5I", 23: "5Q", 24: "5X"},
	gnss.QZSS:    {2: "1C", 15: "2S", 16: "2L", 17: "2X", 22: "5I", 23: "5Q", 24: "5X", 30: "1S", 31: "1L", 32: "1X"},
	gnss.BeiDou: {
		2: "2I", 3: "2Q", 4: "2X", 8: "6I", 9: "6Q", 10: "6X", 14: "7I", 15: "7Q", 16: "7X",
		22: "5D", 23: "5P", 24: "5X", 25: "7D", 30: "1D", 31: "1P", 32: "1X",
	},
}

// msmForm has the widths and units in which MSM4 to MSM7 differ.
type msmForm struct {
	codeBits, phaseBits, lockBits, cn0Bits int
	codeM, phaseM, cn0DBHz                 float64
	lock                                   lockScale
	rates                                  bool
}

func coarseForm(rates bool) *msmForm {
	return &msmForm{15, 22, 4, 6, millisecondM / (1 << 24), millisecondM / (1 << 29), 1, coarseLock, rates}
}

func fineForm(rates bool) *msmForm {
	return &msmForm{20, 24, 10, 10, millisecondM / (1 << 29), millisecondM / (1 << 31), 1.0 / 16, fineLock, rates}
}

// msmForms is indexed by the last digit of the message number.
var msmForms = [10]*msmForm{4: coarseForm(false), 5: coarseForm(true), 6: fineForm(false), 7: fineForm(true)}

// isMSM reports whether a message is MSM1 to MSM7, of any system.
func isMSM(number int) bool {
	return number >= 1071 && number <= 1137 && number%10 >= 1 && number%10 <= 7
}

// msmSystem returns the system of an MSM that is to be decoded.
func msmSystem(number int) (gnss.System, bool) {
	i := slices.Index(msmDecades[:], number/10)
	if i < 0 || msmForms[number%10] == nil {
		return 0, false
	}
	return gnss.System(i), true
}

// mask returns the numbers, from 1, of the bits that are set.
func (r *reader) mask(bits int) (set []int) {
	for i := range bits {
		if r.flag() {
			set = append(set, i+1)
		}
	}
	return set
}

// rough is what the signals of one satellite share. NaN is absent.
type rough struct{ rangeM, rateMPerS float64 }

func readRough(r *reader, satellites int, rates bool) []rough {
	list := make([]rough, satellites)
	for i := range list {
		list[i] = rough{math.NaN(), math.NaN()}
		if ms := r.count(8); ms != noRange {
			list[i].rangeM = float64(ms) * millisecondM
		}
	}
	if rates {
		r.skip(4 * satellites) // of use only for GLONASS
	}
	for i := range list {
		list[i].rangeM += float64(r.unsigned(10)) * roughUnitM
	}
	if rates {
		for i := range list {
			list[i].rateMPerS = r.optional(14, 1)
		}
	}
	return list
}

// readMSM reads the body of an MSM. It holds each field for all cells, and then the next field.
func (d *Decoder) readMSM(r *reader, system gnss.System, form *msmForm) (list []measured, sound bool) {
	r.skip(msmSpareBits)
	prns, signals := r.mask(64), r.mask(32)
	if len(prns)*len(signals) > maxCells {
		return nil, false
	}
	cells := r.mask(len(prns) * len(signals))
	roughs := readRough(r, len(prns), form.rates)

	column := func(bits int) *reader {
		start := *r
		r.skip(bits * len(cells))
		return &start
	}
	codes, phases, locks, halves, cn0s := column(form.codeBits), column(form.phaseBits), column(form.lockBits), column(1), column(form.cn0Bits)
	rates := &reader{}
	if form.rates {
		rates = column(15)
	}
	if r.short() {
		return nil, false
	}
	for _, cell := range cells {
		row, name := (cell-1)/len(signals), msmSignals[system][signals[(cell-1)%len(signals)]]
		m := measured{locked: form.lock.span(locks.count(form.lockBits))}
		m.Sat = gnss.Sat{System: system, PRN: uint8(prns[row])}
		m.RangeM = orZero(roughs[row].rangeM + codes.optional(form.codeBits, form.codeM))
		phaseM := roughs[row].rangeM + phases.optional(form.phaseBits, form.phaseM)
		rateMPerS := roughs[row].rateMPerS + rates.optional(15, fineRateMPerS)
		m.HalfCycle, m.CN0DBHz = halves.flag(), float64(cn0s.unsigned(form.cn0Bits))*form.cn0DBHz
		if name == "" || !m.Sat.Valid() {
			d.counts.SkippedSignals++
			continue
		}
		m.Signal = gnss.Signal{Band: name[0], Mode: name[1]}
		wavelength := wavelengthM(system, m.Signal)
		m.PhaseCycles, m.DopplerHz = orZero(phaseM/wavelength), orZero(-rateMPerS/wavelength)
		list = append(list, m)
	}
	return list, true
}
