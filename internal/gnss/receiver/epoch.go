package receiver

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
)

// Dating says what the date of an epoch is worth.
type Dating uint8

// The kinds of date.
const (
	Dated       Dating = iota // as the receiver states it
	DateMended                // the receiver missed a week rollover, and Rollover has been added
	DateOld                   // as stated, but before OldBefore, so perhaps Rollover behind
	DateGuessed               // from NMEA before any position, so perhaps the firmware's default
	DateUnknown               // the time counts from the start of the first day (NMEA) or week (UBX)
)

// IsGPSTime reports whether the time of such an epoch can be taken for GPS time.
func (d Dating) IsGPSTime() bool { return d <= DateMended }

// Epoch is a receiver's report for one instant.
type Epoch struct {
	Fix gnss.Fix // passes Fix.Check; Quality is gnss.None while no position is measured

	// Shown is Fix, but also with a position that the receiver gives and does not vouch
	// for: one outside its DOP and accuracy masks, or one held for timing. It is not to be fused.
	Shown gnss.Fix

	Dating Dating

	Protocol scan.Protocol
	Arrival  clock.Mono // when the last byte of its first message with a solution was read
	Offset   int64      // where that message begins in the stream
}

// DateNear gives an epoch of DateUnknown the date that puts it nearest to a GPS time.
func (e *Epoch) DateNear(near clock.Time) {
	_, timeOfWeek := e.Fix.Time.Week()
	t := near.Nearest(timeOfWeek)
	if e.Protocol == scan.NMEA {
		t = nearestOfDay(near, time.Duration(e.Fix.Time)%day)
	}
	e.Fix.Time, e.Shown.Time = t, t
}
