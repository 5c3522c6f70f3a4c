package solver

import (
	"strings"

	"navd/internal/geo"
	"navd/internal/gnss"
)

const maxBands = 4

// bands has each system's first frequency, and then those that can be its second, the best first.
var bands = [gnss.Systems]string{gnss.GPS: "125", gnss.Galileo: "175", gnss.BeiDou: "2765", gnss.QZSS: "125"}

// modes has RINEX's tracking modes, the best first.
const modes = "CWPIQLXSBYDEZMNA"

// A pseudorange is a distance and a clock's error, which may be a quarter of a second.
const minRangeM, maxRangeM = -100e6, 150e6

func wavelengthM(s gnss.System, slot int) float64 {
	return gnss.LightMPerS / s.FrequencyHz(bands[s][slot])
}

// gamma returns the ionosphere's delay on a band over that on the system's first.
func gamma(s gnss.System, slot int) float64 {
	ratio := wavelengthM(s, slot) / wavelengthM(s, 0)
	return ratio * ratio
}

// choose returns the index with the highest count, the first among equals. It keeps to the
// present one unless another has half as many again, since a change costs every arc.
func choose(counts []int, present int) int {
	best := 0
	for i, n := range counts {
		if n > counts[best] {
			best = i
		}
	}
	if present >= 0 && 2*counts[best] <= 3*counts[present] {
		return present
	}
	return best
}

// tuning is the tracking mode in use for each system and band of one receiver. Modes may differ
// by a quarter of a cycle, and only one that all satellites share falls into the clock.
type tuning [gnss.Systems][maxBands]byte

// place returns the index of an observation's band and mode, if it can be used.
func place(o *gnss.Observation, systems string) (slot, mode int, ok bool) {
	if !o.Sat.Valid() || strings.IndexByte(systems, gnss.SystemLetters[o.Sat.System]) < 0 {
		return 0, 0, false
	}
	slot, mode = strings.IndexByte(bands[o.Sat.System], o.Signal.Band), strings.IndexByte(modes, o.Signal.Mode)
	sane := o.RangeM != 0 && o.RangeM > minRangeM && o.RangeM < maxRangeM && geo.Finite(o.PhaseCycles+o.DopplerHz+o.CN0DBHz)
	return slot, mode, slot >= 0 && mode >= 0 && sane
}

func (t *tuning) retune(raw *gnss.Raw, systems string) {
	var counts [gnss.Systems][maxBands][len(modes)]int
	for i := range raw.Observations {
		o := &raw.Observations[i]
		if slot, mode, ok := place(o, systems); ok {
			counts[o.Sat.System][slot][mode]++
		}
	}
	for system := range t {
		for slot, present := range t[system] {
			n := counts[system][slot][:]
			if mode := choose(n, strings.IndexByte(modes, present)); n[mode] > 0 {
				t[system][slot] = modes[mode]
			}
		}
	}
}

// reading is one band of a satellite at one epoch, in metres. A value of zero is absent.
type reading struct {
	mode                              byte
	codeM, phaseM, rateMPerS, cn0DBHz float64
	slipped, halfCycle                bool
}

// read picks one signal for each band of each satellite. On the first frequency any mode will do
// for the code, so that no satellite is lost.
func (t *tuning) read(raw *gnss.Raw, systems string, into func(gnss.Sat) *[maxBands]reading) {
	t.retune(raw, systems)
	for i := range raw.Observations {
		o := &raw.Observations[i]
		slot, _, ok := place(o, systems)
		if !ok {
			continue
		}
		r, metres := &into(o.Sat)[slot], wavelengthM(o.Sat.System, slot)
		next := reading{o.Signal.Mode, o.RangeM, o.PhaseCycles * metres, -o.DopplerHz * metres, o.CN0DBHz, o.Slipped, o.HalfCycle}
		if next.mode == t[o.Sat.System][slot] {
			*r = next
		} else if slot == 0 && r.codeM == 0 {
			next.phaseM = 0
			*r = next
		}
	}
}
