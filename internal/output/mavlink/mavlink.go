// Package mavlink writes solutions as MAVLink 2 packets of the common dialect: HEARTBEAT,
// GPS_INPUT and ODOMETRY. It only sends, and does not sign.
package mavlink

import (
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/output/offer"
)

// MaxBytes is the most that one row takes.
const MaxBytes = heartbeatBytes + gpsInputBytes + odometryBytes + 3*overheadBytes

const heartbeatBytes = 9

var heartbeat = message{id: 0, crcExtra: 50}

// Encoder writes the rows of one stream.
type Encoder struct {
	maxSigmaM float64
	sequence  uint8
	beatDue   clock.Mono
	local     localFrame
}

// NewEncoder returns an encoder that reports no fix beyond a horizontal sigma of maxSigmaM.
func NewEncoder(maxSigmaM float64) *Encoder { return &Encoder{maxSigmaM: maxSigmaM} }

// Append appends the packets of s, whose time on the host's clock is mono, to dst. Unless
// timeKnown says that s.Time is GPS time, the week and its milliseconds are zero.
func (e *Encoder) Append(dst []byte, s *engine.Solution, mono clock.Mono, timeKnown bool) []byte {
	offered := offer.Values(s, e.maxSigmaM)
	f := frames{buf: dst, sequence: e.sequence}
	if e.beats(mono) {
		f.heartbeat(offered.Has(engine.KnownHorizontal))
	}
	f.gpsInput(s, offered, mono, timeKnown)
	// ODOMETRY has no mark for a missing value that every autopilot heeds.
	if offered.Has(wholePose) {
		f.odometry(s, mono, e.local.place(s.Position))
	}
	e.sequence = f.sequence
	return f.buf
}

// beats reports whether a heartbeat is due. The beat keeps its phase, so that late rows do
// not slow it, and a row may be a little early, so that rows at 1 Hz each carry one.
func (e *Encoder) beats(now clock.Mono) bool {
	const period, early = time.Second, 50 * time.Millisecond
	late := now.Sub(e.beatDue)
	switch {
	case late < -early:
		return false
	case e.beatDue == 0 || late > period/2:
		e.beatDue = now
	}
	e.beatDue = e.beatDue.Add(period)
	return true
}

func (f *frames) heartbeat(hasFix bool) {
	const (
		typeGPS                   = 41
		notAnAutopilot            = 8
		stateStandby, stateActive = 3, 4
		definitionsVersion        = 3
	)
	state := byte(stateStandby)
	if hasFix {
		state = stateActive
	}
	f.begin(heartbeat)
	f.uint32(0) // custom_mode
	f.bytes(typeGPS, notAnAutopilot, 0, state, definitionsVersion)
	f.end()
}

// stamp writes time_usec as time since boot, which does not step when GPS time is found.
func (f *frames) stamp(mono clock.Mono) { f.uint64(uint64(time.Duration(mono).Microseconds())) }
