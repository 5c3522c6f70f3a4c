package nmea

import (
	"iter"
	"slices"
)

// System is a constellation, numbered as in GSA. SBAS counts as GPS.
type System uint8

// The systems.
const (
	GPS System = 1 + iota
	GLONASS
	Galileo
	BeiDou
	QZSS
	NavIC
)

func (s System) String() string {
	return [...]string{"", "GPS", "GLONASS", "Galileo", "BeiDou", "QZSS", "NavIC"}[s]
}

// Satellite is one that the receiver has in view.
type Satellite struct {
	System                   System
	ID                       int // as the receiver numbers it
	ElevationDeg, AzimuthDeg float64
	HasDirection             bool
	CN0DBHz                  float64 // of its strongest signal; zero if it is not tracked
	Used                     bool    // in the solution
}

// Limits on a Sky, beyond which entries are left out. A receiver of all systems and
// bands lists some 150 signals.
const (
	maxSignals = 256
	maxID      = 511
)

// The satellites that one sentence has room for.
const (
	perGSV = 4
	perGSA = 12
)

// skyReport is the satellites of a GSV or a GSA.
type skyReport struct {
	list       list
	first      bool // it begins that list
	satellites [perGSA]Satellite
	n          int
}

// list names a run of GSV sentences, which replaces the run of that name before it.
type list struct {
	talker [2]byte
	signal byte
}

func (s *Sentence) readGSV(f *fields) {
	s.Kind = GSV
	r := &s.sky
	r.list.talker, r.first = [2]byte(f.at[0]), f.count(2, 99) == 1
	if f.n%4 == 1 { // since version 4.10 one field follows the groups of four
		r.list.signal = f.letter(f.n - 1)
	}
	for i := 4; i+4 <= min(f.n, 4+4*perGSV); i += 4 {
		elevation, azimuth := f.number(i+1), f.number(i+2)
		r.add(Satellite{
			System: talkerSystem(f), ID: f.count(i, maxID+1), CN0DBHz: f.number(i + 3).value,
			ElevationDeg: elevation.value, AzimuthDeg: azimuth.value, HasDirection: elevation.given && azimuth.given,
		})
	}
}

func (s *Sentence) readGSA(f *fields) {
	s.Kind, s.dop.dimensions = GSA, f.count(2, 3)
	const pdop = 3 + perGSA
	if f.n < pdop+3 { // some receivers leave out empty places, so no field can be trusted to be a DOP
		return
	}
	s.dop.horizontal, s.dop.vertical = f.number(pdop+1).value, f.number(pdop+2).value
	system := talkerSystem(f)
	if id := System(f.letter(pdop+3) - '0'); len(f.at[pdop+3]) == 1 && id >= GPS && id <= NavIC {
		system = id
	}
	for i := 3; i < pdop; i++ {
		s.sky.add(Satellite{System: system, ID: f.count(i, maxID+1)})
	}
}

// talkerSystem returns zero for a talker of several systems.
func talkerSystem(f *fields) System {
	switch string(f.at[0][:2]) {
	case "GL":
		return GLONASS
	case "GA":
		return Galileo
	case "GB", "BD":
		return BeiDou
	case "GQ", "QZ":
		return QZSS
	case "GI":
		return NavIC
	}
	return 0
}

func (r *skyReport) add(s Satellite) {
	switch {
	case s.ID == 0 || s.ID > maxID:
		return
	case s.System != 0:
	case s.ID >= 65 && s.ID <= 96: // the standard's numbers for GLONASS
		s.System = GLONASS
	default:
		s.System = GPS
	}
	r.satellites[r.n] = s
	r.n++
}

// Sky is the satellites in view, by the latest GSV and GSA. The zero value is ready.
type Sky struct {
	signals [maxSignals]signal
	n       int
	used    [NavIC + 1][maxID + 1]bool
	stale   bool // a position has come since the last GSA, so the next begins afresh
}

type signal struct {
	Satellite
	list list
}

// Take reads any sentence.
func (k *Sky) Take(s *Sentence) {
	r := &s.sky
	switch {
	case s.Kind.Locates():
		k.stale = true
	case s.Kind == GSA:
		if k.stale {
			clear(k.used[:])
		}
		k.stale = false
		for _, sat := range r.satellites[:r.n] {
			k.used[sat.System][sat.ID] = true
		}
	case s.Kind == GSV:
		if r.first {
			k.n = len(slices.DeleteFunc(k.signals[:k.n], func(old signal) bool { return old.list == r.list }))
		}
		for _, sat := range r.satellites[:min(r.n, maxSignals-k.n)] {
			k.signals[k.n] = signal{sat, r.list}
			k.n++
		}
	}
}

// All yields each satellite once.
func (k *Sky) All() iter.Seq[Satellite] {
	return func(yield func(Satellite) bool) {
		var seen [NavIC + 1][maxID + 1]bool
		for i := range k.n {
			sat := k.signals[i].Satellite
			if seen[sat.System][sat.ID] {
				continue
			}
			seen[sat.System][sat.ID], sat.Used = true, k.used[sat.System][sat.ID]
			for _, other := range k.signals[i+1 : k.n] {
				if other.System == sat.System && other.ID == sat.ID {
					sat.CN0DBHz = max(sat.CN0DBHz, other.CN0DBHz)
				}
			}
			if !yield(sat) {
				return
			}
		}
	}
}
