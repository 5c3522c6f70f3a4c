package daemon

import (
	"log/slog"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
)

// mostEpochDelay is beyond the jitter of any link, so an epoch that seems later has a time that stepped.
const mostEpochDelay = time.Second

// dater keeps a receiver's time that is not GPS time from being taken for it.
type dater struct {
	mapping clock.Mapping   // of such times
	told    receiver.Dating // of the last epoch with a position
	placed  uint64          // epochs with a position
}

// place moves the input of such an epoch onto the host's clock. The epochs' own times
// still space them, so the jitter of their arrivals does not reach the filter.
func (d *dater) place(in *Input, e *receiver.Epoch, feed *Feed) {
	if e.Fix.Quality != gnss.None {
		d.placed++
	}
	// A stream that is joined in mid-epoch lacks its date at first, which is no fault.
	if e.Dating != d.told && e.Fix.Quality != gnss.None && (e.Dating.IsGPSTime() || d.placed > 1) {
		switch d.told = e.Dating; {
		case e.Dating == receiver.DateMended:
			feed.Note(slog.LevelWarn, "the receiver has missed a GPS week rollover, so 1024 weeks are added to its date: update its firmware")
		case !e.Dating.IsGPSTime():
			feed.Note(slog.LevelWarn, "the receiver gives no usable date, so GPS time is unknown and its fixes are stamped by arrival: turn on RMC, ZDA or NAV-PVT")
		}
	}
	if e.Dating.IsGPSTime() {
		return
	}
	made := func() clock.Mono { return clock.Mono(e.Fix.Time.Add(-d.mapping.Offset(e.Arrival))) }
	if e.Arrival.Sub(made()).Abs() > mostEpochDelay {
		d.mapping = clock.Mapping{}
	}
	d.mapping.Observe(e.Fix.Time, e.Arrival)
	in.Basis, in.Made = BasisArrival, made()
}
