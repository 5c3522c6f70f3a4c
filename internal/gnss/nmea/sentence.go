// Package nmea reads NMEA 0183 sentences of any talker, and puts those of one epoch
// together. It does not allocate.
package nmea

import (
	"time"

	"navd/internal/geo"
	"navd/internal/gnss"
)

// Kind is the type of a sentence.
type Kind uint8

// The sentences that are read. Of those with a position, a later one here says more.
const (
	Other Kind = iota
	GLL
	RMC
	GNS
	GGA
	GST
	GSA
	GSV
	VTG
	ZDA
	HDT // or THS, which has replaced it
)

// Locates reports whether sentences of this kind have a place for a position.
func (k Kind) Locates() bool { return k >= GLL && k <= GGA }

const (
	knotMPerS = 1852.0 / 3600
	kmhMPerS  = 1000.0 / 3600
)

// Sentence is what one sentence says.
type Sentence struct {
	Kind      Kind
	TimeOfDay time.Duration // UTC; 24 h and more in a leap second
	HasTime   bool
	Date      time.Time // the UTC midnight before it; zero if none is given

	place  place
	motion motion
	sigma  geo.NED // GST, m; zero where none is given
	dop    dop
	yawDeg number
	sky    skyReport
}

// place is the position of a GGA, GNS, RMC or GLL.
type place struct {
	latRad, lonRad         float64
	quality                gnss.Quality
	disowned               bool // the receiver says that it has no fix, or none from satellites
	altitudeM, separationM number
	hdop                   float64
	satellites             uint8
}

type motion struct{ speedMPerS, courseDeg number }

// dop is the geometry of a GSA. Zero stands for what is not given.
type dop struct {
	dimensions           int // 1 is no fix
	horizontal, vertical float64
}

// Parse reads a sentence from its $ through its checksum, as a scan.Scanner finds it,
// and reports whether it is well formed. Any that is not read is of kind Other.
func (s *Sentence) Parse(frame []byte) bool {
	*s = Sentence{}
	var f fields
	f.split(frame[1 : len(frame)-len("*00")])
	address := f.at[0]
	if len(address) != 5 || address[0] == 'P' { // a maker's own, such as Garmin's PGRMC
		return true
	}
	switch string(address[2:]) {
	case "GGA":
		s.readGGA(&f)
	case "GNS":
		s.readGNS(&f)
	case "RMC":
		s.readRMC(&f)
	case "GLL":
		s.Kind = GLL
		s.TimeOfDay, s.HasTime = f.timeOfDay(5)
		s.place.read(&f, 1, statusQuality(f.letter(6), f.letter(7)))
	case "GST":
		s.Kind, s.sigma = GST, geo.NED{N: f.number(6).value, E: f.number(7).value, D: f.number(8).value}
		s.TimeOfDay, s.HasTime = f.timeOfDay(1)
	case "GSA":
		s.readGSA(&f)
	case "GSV":
		s.readGSV(&f)
	case "VTG":
		s.readVTG(&f)
	case "ZDA":
		s.Kind = ZDA
		s.TimeOfDay, s.HasTime = f.timeOfDay(1)
		if len(f.at[4]) > 0 {
			s.Date = date(fullYear(f.count(4, 9999)), f.count(3, 99), f.count(2, 99))
		}
	case "HDT", "THS":
		s.Kind, s.yawDeg = HDT, f.number(1)
		if mode := f.letter(2); address[2] == 'T' && mode != 'A' && mode != 'D' { // estimated, manual, simulated or void
			s.yawDeg.given = false
		}
		f.bad = f.bad || s.yawDeg.value < 0 || s.yawDeg.value > 360
	}
	return !f.bad
}

// YawRad returns the true heading of an HDT or a THS, if the receiver has measured one.
func (s *Sentence) YawRad() (yaw float64, ok bool) {
	return s.yawDeg.value * geo.Degree, s.yawDeg.given
}

// read takes the four fields of a position from the i-th on.
func (p *place) read(f *fields, i int, quality gnss.Quality) {
	lat, lon := f.angleRad(i, 'N', 'S', 90), f.angleRad(i+2, 'E', 'W', 180)
	p.disowned = quality == gnss.None
	if lat.given && lon.given {
		p.latRad, p.lonRad, p.quality = lat.value, lon.value, quality
	}
}

// ggaQualities is indexed by GGA's indicator. 6 to 8 are estimated, manual and
// simulated positions; 9 is SBAS to some makers.
var ggaQualities = [...]gnss.Quality{
	1: gnss.Single, 2: gnss.DGNSS, 3: gnss.Single, 4: gnss.Fixed, 5: gnss.Float, 9: gnss.DGNSS, 10: gnss.None,
}

func (s *Sentence) readGGA(f *fields) {
	s.Kind = GGA
	s.TimeOfDay, s.HasTime = f.timeOfDay(1)
	p := &s.place
	quality := ggaQualities[f.count(6, len(ggaQualities)-1)]
	if f.number(7) == (number{0, true}) { // whatever it claims, no satellite gave this position
		quality = gnss.None
	}
	p.read(f, 2, quality)
	p.satellites, p.hdop = uint8(f.count(7, 255)), f.number(8).value
	p.altitudeM, p.separationM = f.metres(9), f.metres(11)
}

// metres reads a length and the unit that follows it. In any other unit it is not given.
func (f *fields) metres(i int) number {
	if unit := f.letter(i + 1); unit != 'M' && unit != 0 {
		return number{}
	}
	return f.number(i)
}

func (s *Sentence) readGNS(f *fields) {
	s.Kind = GNS
	s.TimeOfDay, s.HasTime = f.timeOfDay(1)
	quality := gnss.None
	if len(f.at[6]) == 0 { // it follows the GNS with the position, to give one system's age of corrections
		quality = gnss.Unstated
	}
	for _, mode := range f.at[6] { // a letter for each system
		quality = max(quality, modeQuality(mode))
	}
	p := &s.place
	p.read(f, 2, quality)
	p.satellites, p.hdop = uint8(f.count(7, 255)), f.number(8).value
	p.altitudeM, p.separationM = f.number(9), f.number(10)
}

func (s *Sentence) readRMC(f *fields) {
	s.Kind = RMC
	s.TimeOfDay, s.HasTime = f.timeOfDay(1)
	s.place.read(f, 3, statusQuality(f.letter(2), f.letter(12)))
	s.motion = motion{f.speed(7, knotMPerS), f.number(8)}
	// A receiver may print nonsense here as the week rolls over; its position still holds.
	if day, month, year, ok := pairs(f.at[9]); ok {
		s.Date = date(fullYear(year), month, day)
	}
}

func (s *Sentence) readVTG(f *fields) {
	s.Kind = VTG
	knots, kmh := 5, 7
	if f.n == 5 { // the oldest form has no letters for units
		knots, kmh = 3, 4
	}
	if modeQuality(f.letter(9)) == gnss.None {
		return
	}
	if s.motion = (motion{f.speed(knots, knotMPerS), f.number(1)}); !s.motion.speedMPerS.given {
		s.motion.speedMPerS = f.speed(kmh, kmhMPerS)
	}
}

func (f *fields) speed(i int, unitMPerS float64) number {
	n := f.number(i)
	return number{n.value * unitMPerS, n.given && n.value >= 0}
}

func statusQuality(status, mode byte) gnss.Quality {
	if status == 'V' {
		return gnss.None
	}
	return modeQuality(mode)
}

// modeQuality reads the mode letter, which versions before 2.3 lack. E, M and S are
// estimated, manual and simulated positions.
func modeQuality(mode byte) gnss.Quality {
	switch mode {
	case 0:
		return gnss.Unstated
	case 'A':
		return gnss.Single
	case 'D', 'P':
		return gnss.DGNSS
	case 'F':
		return gnss.Float
	case 'R':
		return gnss.Fixed
	}
	return gnss.None
}
