package gnss

import "fmt"

// LightMPerS is the speed of light.
const LightMPerS = 299792458.0

// System is a constellation whose raw measurements navd uses.
type System uint8

// The systems, in the order of SystemLetters.
const (
	GPS System = iota
	Galileo
	BeiDou
	QZSS
	Systems // their number
)

// SystemLetters has RINEX's letter for each system.
const SystemLetters = "GECJ"

// MaxPRN is the highest number of a satellite within its system.
const MaxPRN = 63

// Sat names a satellite as RINEX does: QZSS 193 is J01. The zero value is none.
type Sat struct {
	System System
	PRN    uint8
}

// SatCount bounds Sat.Index.
const SatCount = int(Systems) * (MaxPRN + 1)

// Valid reports whether s can name a satellite.
func (s Sat) Valid() bool { return s.System < Systems && s.PRN >= 1 && s.PRN <= MaxPRN }

// Index returns the place of a valid satellite in a table of SatCount.
func (s Sat) Index() int { return int(s.System)*(MaxPRN+1) + int(s.PRN) }

func (s Sat) String() string { return fmt.Sprintf("%c%02d", SystemLetters[s.System%Systems], s.PRN) }

// Signal is a band and a tracking mode, as RINEX 3.04 writes them: "1C" is {'1', 'C'}, and
// BeiDou's B1I is "2I".
type Signal struct{ Band, Mode byte }

func (s Signal) String() string { return string([]byte{s.Band, s.Mode}) }

// FrequencyHz returns the carrier of a band, or zero if navd does not use it.
func (s System) FrequencyHz(band byte) float64 {
	switch {
	case band == '1':
		return 1575.42e6
	case band == '5':
		return 1176.45e6
	case band == '2' && s == BeiDou:
		return 1561.098e6
	case band == '2' && s != Galileo:
		return 1227.60e6
	case band == '7' && (s == Galileo || s == BeiDou):
		return 1207.14e6
	case band == '6' && s == BeiDou:
		return 1268.52e6
	}
	return 0
}
