// Package nmea writes solutions as NMEA 0183 sentences, as a receiver would.
package nmea

import (
	"math"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/output/offer"
)

// MaxBytes is the most that one row takes.
const MaxBytes = 456

const (
	knotsPerMPerS  = 3600.0 / 1852
	kmPerHPerMPerS = 3.6
)

// Encoder writes the rows of one stream.
type Encoder struct{ maxSigmaM float64 }

// NewEncoder returns an encoder that reports no fix beyond a horizontal sigma of maxSigmaM.
func NewEncoder(maxSigmaM float64) *Encoder { return &Encoder{maxSigmaM} }

// Append appends the sentences of s to dst. Unless timeKnown says that s.Time is GPS time,
// times and dates are empty. NMEA has no field for the monotonic clock.
func (enc *Encoder) Append(dst []byte, s *engine.Solution, _ clock.Mono, timeKnown bool) []byte {
	e := epochOf(s, offer.Values(s, enc.maxSigmaM))
	if timeKnown {
		e.time = utcOf(s.Time)
	}
	l := line{buf: dst}
	// The order is for gpsd 3.22. It reports no fixes if ZDA and PASHR follow them, reports
	// the loss of one late or never unless GGA follows RMC, and can write broken JSON for what
	// follows GST.
	l.zda(&e)
	l.pashr(&e)
	l.rmc(&e)
	l.vtg(&e)
	l.gga(&e)
	l.hdt(&e)
	l.gst(&e)
	return l.buf
}

func (l *line) position(e *epoch) {
	l.coordinate(e.latRad, 2, "N", "S")
	l.coordinate(e.lonRad, 3, "E", "W")
}

func (l *line) gga(e *epoch) {
	l.begin("GNGGA")
	l.timeOfDay(e.time)
	l.position(e)
	l.text(e.ggaQuality)
	if e.satellites > 0 {
		l.integer(e.satellites, 2)
	} else {
		l.empty(1)
	}
	l.empty(1) // HDOP: a fused position has none, and GST has its accuracy
	l.measure(e.seaLevelM, "M")
	l.measure(e.separationM, "M")
	l.empty(2) // the corrections' age and station
	l.end()
}

func (l *line) rmc(e *epoch) {
	l.begin("GNRMC")
	l.timeOfDay(e.time)
	l.text(e.rmcStatus)
	l.position(e)
	l.number(e.speedMPerS * knotsPerMPerS)
	l.number(e.courseDeg)
	if e.time.known() {
		l.integer((e.time.day*100+e.time.month)*100+e.time.year%100, 6)
	} else {
		l.empty(1)
	}
	l.empty(2) // magnetic variation
	l.text(e.rmcMode)
	l.end()
}

func (l *line) gst(e *epoch) {
	l.begin("GNGST")
	l.timeOfDay(e.time)
	l.empty(1) // the ranges' residuals
	for _, x := range [...]float64{e.majorM, e.minorM, e.majorDeg, e.northSigmaM, e.eastSigmaM, e.heightSigmaM} {
		l.number(x)
	}
	l.end()
}

func (l *line) vtg(e *epoch) {
	l.begin("GNVTG")
	l.measure(e.courseDeg, "T")
	l.measure(math.NaN(), "M") // the magnetic course
	l.measure(e.speedMPerS*knotsPerMPerS, "N")
	l.measure(e.speedMPerS*kmPerHPerMPerS, "K")
	l.text(e.vtgMode)
	l.end()
}

func (l *line) hdt(e *epoch) {
	l.begin("GNHDT")
	l.measure(e.headingDeg, "T")
	l.end()
}

func (l *line) zda(e *epoch) {
	l.begin("GNZDA")
	l.timeOfDay(e.time)
	if e.time.known() {
		l.integer(e.time.day, 2)
		l.integer(e.time.month, 2)
		l.integer(e.time.year, 4)
	} else {
		l.empty(3)
	}
	l.text("00") // the local zone's hours
	l.text("00") // and minutes
	l.end()
}

func (l *line) pashr(e *epoch) {
	l.begin("PASHR")
	l.timeOfDay(e.time)
	l.measure(e.headingDeg, "T")
	l.number(e.rollDeg)
	l.number(e.pitchDeg)
	l.empty(1) // heave
	l.number(e.rollSigmaDeg)
	l.number(e.pitchSigmaDeg)
	l.number(e.headingSigmaDeg)
	l.text(e.pashrAiding)
	if math.IsNaN(e.headingDeg) { // whether the IMU is aligned
		l.text("0")
	} else {
		l.text("1")
	}
	l.end()
}
