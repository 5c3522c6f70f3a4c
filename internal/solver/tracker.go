package solver

import (
	"math"
	"slices"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/stats"
)

const (
	millisecondM = gnss.LightMPerS / 1000

	// The difference of two phases moves only by noise and with the ionosphere. A slip of one
	// cycle on both L1 and L2 moves it by 0.054 m.
	geometryFreeM, geometryFreeMPerS = 0.035, 0.002

	// The mean of two Dopplers foretells the phase to dopplerM, and dopplerMPerS for a jolt
	// between them, over at most dopplerSpanS.
	dopplerM, dopplerMPerS, dopplerSpanS = 0.1, 0.6, 2.5

	// Code and phase that part by restartM in one step restart the smoothing. Beyond partedM,
	// which is more than a reflection's doing, the phase is not trusted either.
	restartM, partedM = 10.0, 100.0

	// smoothS is the window of the smoothing. It is short, so that a reflection is soon forgotten
	// and, with one frequency, the ionosphere parts code and phase by only centimetres.
	smoothS = 20.0

	// levelS is the window in which the code sets the level of the phase's ionosphere.
	levelS = 1200.0
)

// tracker follows the signals of one receiver from epoch to epoch. It finds slips, and smooths
// the code. It needs no ephemeris.
type tracker struct {
	// maxGapS is the longest hole in the epochs over which the receiver's own slip flags are
	// believed, unless its epochs are always that far apart.
	maxGapS float64

	tuning    tuning
	time      clock.Time
	intervalS float64
	tracks    []track // of the latest epoch; each has the first frequency
	arcs      uint32

	// phaseShiftM makes the phase step with the code. A millisecond is a whole number of cycles
	// on every band.
	phaseShiftM float64
}

// track is one satellite at one receiver.
type track struct {
	sat   gnss.Sat
	bands [maxBands]reading
	arc   [maxBands]uint32

	smoothed mean           // the first frequency's code
	spread   [maxBands]mean // each band's code less the first's
}

// mean is a value that the carrier moves on, and that noisy measurements pull on.
type mean struct{ valueM, ageS float64 }

func (m mean) next(movedM, measuredM, dt, windowS float64) mean {
	foretold, gain := m.valueM+movedM, min(dt/min(m.ageS+2*dt, windowS), 1)
	return mean{foretold + gain*(measuredM-foretold), min(m.ageS+dt, windowS)}
}

func (t *tracker) find(sat gnss.Sat) *track {
	for i := range t.tracks {
		if t.tracks[i].sat == sat {
			return &t.tracks[i]
		}
	}
	return nil
}

// pair is a satellite at the last epoch and at this one.
type pair struct{ was, now *track }

// moved returns the change of a band's phase, if it was there both times.
func (p pair) moved(slot int) (float64, bool) {
	was, now := &p.was.bands[slot], &p.now.bands[slot]
	return now.phaseM - was.phaseM, was.phaseM != 0 && now.phaseM != 0 && was.mode == now.mode
}

// meanRate returns the mean of a band's two Dopplers, if it had them.
func (p pair) meanRate(slot int) (float64, bool) {
	was, now := p.was.bands[slot].rateMPerS, p.now.bands[slot].rateMPerS
	return (was + now) / 2, was != 0 && now != 0
}

func (p pair) codeMovedM() float64 { return p.now.bands[0].codeM - p.was.bands[0].codeM }

func (t *tracker) update(raw *gnss.Raw, systems string) {
	before, dt := t.tracks, raw.Time.SecondsSince(t.time)
	if dt <= 0 || t.intervalS > 0 && dt > max(t.maxGapS, 2.5*t.intervalS) {
		before = nil
	}
	if t.time != 0 {
		t.intervalS = dt
	}
	t.time, t.tracks = raw.Time, make([]track, 0, len(t.tracks)+1)
	t.tuning.read(raw, systems, func(sat gnss.Sat) *[maxBands]reading {
		if found := t.find(sat); found != nil {
			return &found.bands
		}
		t.tracks = append(t.tracks, track{sat: sat})
		return &t.tracks[len(t.tracks)-1].bands
	})
	t.tracks = slices.DeleteFunc(t.tracks, func(k track) bool { return k.bands[0].codeM == 0 })

	pairs := make([]pair, 0, len(t.tracks))
	for i := range t.tracks {
		now := &t.tracks[i]
		t.begin(now)
		if j := slices.IndexFunc(before, func(k track) bool { return k.sat == now.sat }); j >= 0 {
			pairs = append(pairs, pair{&before[j], now})
		}
	}
	t.shiftPhases(pairs)
	doppler := newDopplerTest(pairs, dt)
	for _, p := range pairs {
		p.carryOn(p.unbroken(doppler), dt)
	}
}

// begin sets a track up as if it were new.
func (t *tracker) begin(k *track) {
	k.smoothed = mean{valueM: k.bands[0].codeM}
	t.arcs++
	for slot, r := range k.bands {
		k.arc[slot], k.spread[slot] = t.arcs, mean{valueM: r.codeM - k.bands[0].codeM}
	}
}

// shiftPhases mends a step of the clock that shows in the code alone, or in the phase alone.
func (t *tracker) shiftPhases(pairs []pair) {
	var parted []float64
	for _, p := range pairs {
		if movedM, ok := p.moved(0); ok {
			parted = append(parted, p.codeMovedM()-movedM)
		}
	}
	if len(parted) > 0 { // the earlier phases are shifted already, and these are not
		t.phaseShiftM = wholeMillisecondsM(stats.Median(parted))
	}
	for i := range t.tracks {
		for slot := range maxBands {
			if r := &t.tracks[i].bands[slot]; r.phaseM != 0 {
				r.phaseM += t.phaseShiftM
			}
		}
	}
}

func wholeMillisecondsM(m float64) float64 { return millisecondM * math.Round(m/millisecondM) }

// dopplerTest compares the change of a phase with its Doppler, less what all satellites share.
type dopplerTest struct {
	spanS, commonM float64
	able           bool
}

func newDopplerTest(pairs []pair, dt float64) dopplerTest {
	common := func(spanS float64) (float64, bool) {
		var misses []float64
		for _, p := range pairs {
			movedM, hasPhase := p.moved(0)
			if rate, hasRate := p.meanRate(0); hasPhase && hasRate {
				misses = append(misses, movedM-rate*spanS)
			}
		}
		return stats.Median(misses), len(misses) >= 3
	}
	stepM, able := common(dt)
	spanS := dt - wholeMillisecondsM(stepM)/gnss.LightMPerS // a step of the clock is no time gone by
	commonM, _ := common(spanS)
	return dopplerTest{spanS, commonM, able && dt <= dopplerSpanS}
}

func (d dopplerTest) passes(p pair, slot int, movedM float64) bool {
	rate, hasRate := p.meanRate(slot)
	return !d.able || !hasRate || math.Abs(movedM-rate*d.spanS-d.commonM) < dopplerM+dopplerMPerS*d.spanS
}

// unbroken reports the bands whose phase has not slipped.
func (p pair) unbroken(doppler dopplerTest) (whole [maxBands]bool) {
	var movedM [maxBands]float64
	for slot := range maxBands {
		was, now := &p.was.bands[slot], &p.now.bands[slot]
		movedM[slot], whole[slot] = p.moved(slot)
		whole[slot] = whole[slot] && !now.slipped && was.halfCycle == now.halfCycle &&
			math.Abs(now.codeM-was.codeM-movedM[slot]) < partedM && doppler.passes(p, slot, movedM[slot])
	}
	if !whole[0] {
		return whole
	}
	// Of two bands that disagree either may have slipped, unless a third bears one out.
	agree, disagree := false, false
	for slot := 1; slot < maxBands; slot++ {
		if whole[slot] {
			whole[slot] = math.Abs(movedM[slot]-movedM[0]) < geometryFreeM+geometryFreeMPerS*doppler.spanS
			agree, disagree = agree || whole[slot], disagree || !whole[slot]
		}
	}
	whole[0] = agree || !disagree
	return whole
}

// carryOn continues the arcs and the means of the bands that are whole.
func (p pair) carryOn(whole [maxBands]bool, dt float64) {
	was, now := p.was, p.now
	firstM, _ := p.moved(0)
	ionosphereM := 0.0 // its change on the first frequency, by the best second one
	for slot := maxBands - 1; slot >= 0; slot-- {
		if !whole[slot] {
			continue
		}
		now.arc[slot] = was.arc[slot]
		if slot > 0 && whole[0] {
			movedM, _ := p.moved(slot)
			now.spread[slot] = was.spread[slot].next(firstM-movedM, now.spread[slot].valueM, dt, levelS)
			ionosphereM = (firstM - movedM) / (gamma(now.sat.System, slot) - 1)
		}
	}
	// The ionosphere delays the code by as much as it advances the phase (Farrell 8.7).
	movedM, codeM := firstM+2*ionosphereM, now.bands[0].codeM
	if whole[0] && dt < smoothS && math.Abs(was.smoothed.valueM+movedM-codeM) < restartM {
		now.smoothed = was.smoothed.next(movedM, codeM, dt, smoothS)
	}
}
