package nmea

import (
	"cmp"
	"math"
	"time"

	"navd/internal/geo"
	"navd/internal/gnss"
)

// Parts is a set of the things that make up a fix. Several sentences may give the same.
type Parts uint8

// The parts.
const (
	PartPosition Parts = 1 << iota // GGA, GNS, RMC or GLL
	PartHeight                     // GGA or GNS
	PartMotion                     // RMC or VTG
	PartGeometry                   // GSA
	PartSigma                      // GST
	PartDate                       // RMC or ZDA
)

var partsOf = [...]Parts{
	GLL: PartPosition, RMC: PartPosition | PartMotion | PartDate, GNS: PartPosition | PartHeight,
	GGA: PartPosition | PartHeight, GSA: PartGeometry, VTG: PartMotion, ZDA: PartDate, HDT: 0,
}

const (
	// keptFor is how long a GST or a GSA serves, where they come less often than positions.
	keptFor = 5 * time.Second

	// standstillMPerS is the most speed that counts as rest when there is no course:
	// receivers leave the course out where their noise hides it.
	standstillMPerS     = 0.2
	restSpeedSigmaMPerS = 0.05

	// Without GST, accuracy is sigmaPerDOP times a DOP. One that is not stated is taken
	// for a middling sky, and one under leastDOP no longer tells of smaller errors.
	unstatedHDOP   = 2.0
	leastDOP       = 0.5
	verticalPerDOP = 2.0 // VDOP over HDOP, since no satellite is below the horizon
)

// sigmaPerDOP is the usual error on one axis, in m, for each kind of fix.
var sigmaPerDOP = [...]float64{gnss.Unstated: 2.5, gnss.Single: 2.5, gnss.DGNSS: 1, gnss.Float: 0.4, gnss.Fixed: 0.02}

// Cycle collects the sentences of one epoch. The zero value is ready for Begin.
type Cycle struct {
	TimeOfDay time.Duration
	Parts     Parts

	place    place
	source   Kind // of place
	disowned bool
	motion   motion

	// These outlast the epoch.
	gst kept[geo.NED]
	gsa kept[dop]
}

// kept is a value, with the time and the kind of the fix that it came with.
type kept[T dop | geo.NED] struct {
	value     T
	timeOfDay time.Duration
	quality   gnss.Quality
}

// at returns the value if it describes c's fix, and else zero.
func (k *kept[T]) at(c *Cycle) (value T) {
	const day = 24 * time.Hour
	if age := (c.TimeOfDay - k.timeOfDay + day) % day; age == 0 || age <= keptFor && k.quality == c.Quality() {
		return k.value
	}
	return value
}

// Begin starts the next epoch.
func (c *Cycle) Begin(timeOfDay time.Duration) {
	if c.Parts&PartSigma != 0 && c.gst.timeOfDay == c.TimeOfDay {
		c.gst.quality = c.Quality()
	}
	if c.Parts&PartGeometry != 0 {
		c.gsa.quality = c.Quality()
	}
	*c = Cycle{TimeOfDay: timeOfDay, gst: c.gst, gsa: c.gsa}
	if c.gst.timeOfDay == timeOfDay && c.gst.value != (geo.NED{}) { // it led its cycle
		c.Parts = PartSigma
	}
}

// Take adds a sentence. One with a position must be of this epoch.
func (c *Cycle) Take(s *Sentence) {
	switch s.Kind {
	case GST:
		c.gst = kept[geo.NED]{value: s.sigma, timeOfDay: s.TimeOfDay}
		if s.TimeOfDay == c.TimeOfDay {
			c.Parts |= PartSigma
		}
	case GSA: // a system that is not in use may say that it has no fix
		if c.Parts&PartGeometry == 0 || s.dop.dimensions > c.gsa.value.dimensions {
			c.gsa = kept[dop]{value: s.dop, timeOfDay: c.TimeOfDay}
		}
	case RMC:
		if s.motion.courseDeg.given || !c.motion.speedMPerS.given {
			c.motion = s.motion
		}
	case VTG: // it has no time, so a second one is of an epoch whose other sentences were lost
		if c.Parts&PartMotion == 0 {
			c.motion = s.motion
		}
	default:
	}
	c.Parts |= partsOf[s.Kind]
	c.disowned = c.disowned || s.place.disowned
	if s.place.quality != gnss.None && s.Kind > c.source {
		c.place, c.source = s.place, s.Kind
	}
}

// Disowned reports whether a sentence has said that the epoch has no fix from satellites.
func (c *Cycle) Disowned() bool { return c.disowned }

// Quality returns the kind of the fix so far.
func (c *Cycle) Quality() gnss.Quality {
	if c.disowned {
		return gnss.None
	}
	return c.place.quality
}

// Fix returns the epoch's solution, without its time.
func (c *Cycle) Fix() gnss.Fix {
	p, geometry := &c.place, c.gsa.at(c)
	f := gnss.Fix{Quality: c.Quality(), Satellites: p.satellites}
	if f.Quality == gnss.None {
		return f
	}
	f.Position = geo.Geodetic{LatRad: p.latRad, LonRad: p.lonRad, HeightM: p.altitudeM.value + p.separationM.value}
	flat := geometry.dimensions == 2 || p.satellites == 3 && (geometry.dimensions != 3 || c.Parts&PartGeometry == 0)
	if p.altitudeM.given && !flat {
		// A receiver with no geoid gives the ellipsoidal height, and a separation of zero.
		f.HasHeight = p.separationM.given
		if f.HasSeaLevel = !p.separationM.given || p.separationM.value != 0; f.HasSeaLevel {
			f.SeaLevelM = p.altitudeM.value
		}
	}

	hdop := max(cmp.Or(p.hdop, geometry.horizontal, unstatedHDOP), leastDOP)
	vdop := max(cmp.Or(geometry.vertical, verticalPerDOP*hdop), leastDOP)
	stated, unit := c.gst.at(c), sigmaPerDOP[f.Quality]
	f.PositionSigma = geo.NED{N: cmp.Or(max(stated.N, 0), unit*hdop), E: cmp.Or(max(stated.E, 0), unit*hdop)}
	if f.HasHeight || f.HasSeaLevel {
		f.PositionSigma.D = cmp.Or(max(stated.D, 0), unit*vdop)
	}
	c.motion.setVelocity(&f)
	return f
}

func (m motion) setVelocity(f *gnss.Fix) {
	switch speed := m.speedMPerS.value; {
	case !m.speedMPerS.given:
	case m.courseDeg.given:
		sin, cos := math.Sincos(m.courseDeg.value * geo.Degree)
		f.HasVelocity, f.Velocity = true, geo.NED{N: speed * cos, E: speed * sin}
	case speed <= standstillMPerS:
		sigma := math.Hypot(speed, restSpeedSigmaMPerS)
		f.HasVelocity, f.VelocitySigma = true, geo.NED{N: sigma, E: sigma}
	}
}
