package receiver

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/sensor"
)

// Heading is the true heading of a receiver with two antennas.
type Heading struct {
	Reading sensor.Reading // at the time of Epoch
	Epoch   Epoch          // the one that it belongs to, which has been yielded
	Arrival clock.Mono
}

// headings pairs each heading with its epoch, whichever comes first. An epoch has at most one.
type headings struct {
	Heading
	waiting   bool // Reading has yet to meet its epoch
	unheaded  bool // Epoch has yet to meet its heading
	protocol  scan.Protocol
	timeOfDay time.Duration // of Reading: GPS time in UBX, and UTC in NMEA
}

func (d *Decoder) takeRelPos(payload []byte, frame *scan.Frame) bool {
	var m ubx.NavRelPosNED
	if !m.Decode(payload) || m.ITOW > maxITOW {
		return false
	}
	return !m.IsHeading() || d.takeHeading(m.HeadingRad, m.AccHeadingRad, time.Duration(m.ITOW)*time.Millisecond%day, frame)
}

// takeHeading reports whether the values are possible. A deviation of zero is unknown.
func (d *Decoder) takeHeading(yawRad, sigmaRad float64, timeOfDay time.Duration, frame *scan.Frame) bool {
	r := sensor.Reading{Kind: sensor.Heading}
	if r.Set(sensor.Yaw, yawRad); sigmaRad > 0 {
		r.Set(sensor.YawSigma, sigmaRad)
	}
	if r.Fault() >= 0 {
		return false
	}
	// Where headings come more often than epochs, the first is the nearest in time.
	if h := &d.headings; !h.waiting || h.timeOfDay != timeOfDay {
		h.Reading, h.Arrival, h.waiting, h.protocol, h.timeOfDay = r, frame.LastRead, true, frame.Protocol, timeOfDay
		d.pairHeading()
	}
	return true
}

func (d *Decoder) pairHeading() {
	h := &d.headings
	if !h.waiting || !h.unheaded || d.OnHeading == nil {
		return
	}
	lead := h.timeOfDay - time.Duration(h.Epoch.Fix.Time)%day
	if h.protocol == scan.NMEA && h.Epoch.Dating != DateUnknown {
		lead += d.calendar.leap()
	}
	if wrapDay(lead).Abs() < sameEpoch {
		h.waiting, h.unheaded, h.Reading.Time = false, false, h.Epoch.Fix.Time
		d.OnHeading(&h.Heading)
	}
}
