package rtcm

import "navd/internal/gnss"

const (
	legacyCodeM, legacyPhaseM, legacyCN0DBHz = 0.02, 0.0005, 0.25 // units

	lastGPSPRN = 32 // SBAS comes after
)

// readLegacy reads the body of message 1004: GPS on L1 and L2. All is relative to L1's code.
func (d *Decoder) readLegacy(r *reader) (list []measured) {
	satellites := r.count(5)
	r.skip(4) // smoothing
	for range satellites {
		sat := gnss.Sat{System: gnss.GPS, PRN: uint8(r.count(6))}
		var l1, l2 measured
		l1.Signal = gnss.Signal{Band: '1', Mode: "CP"[r.count(1)]}
		rangeM := float64(r.unsigned(24)) * legacyCodeM
		lead1M := r.optional(20, legacyPhaseM)
		l1.locked = legacyLock.span(r.count(7))
		rangeM += float64(r.unsigned(8)) * millisecondM
		l1.CN0DBHz = float64(r.unsigned(8)) * legacyCN0DBHz

		l2.Signal = gnss.Signal{Band: '2', Mode: "XPDW"[r.count(2)]}
		l1.RangeM, l2.RangeM = rangeM, orZero(rangeM+r.optional(14, legacyCodeM))
		lead2M := r.optional(20, legacyPhaseM)
		l2.locked = legacyLock.span(r.count(7))
		l2.CN0DBHz = float64(r.unsigned(8)) * legacyCN0DBHz

		if !sat.Valid() || sat.PRN > lastGPSPRN {
			d.counts.SkippedSignals++
			continue
		}
		l1.Sat, l1.PhaseCycles = sat, orZero((rangeM+lead1M)/wavelengthM(gnss.GPS, l1.Signal))
		l2.Sat, l2.PhaseCycles = sat, orZero((rangeM+lead2M)/wavelengthM(gnss.GPS, l2.Signal))
		l1.codeM, l2.codeM = rangeM, rangeM
		list = append(list, l1, l2)
	}
	return list
}
