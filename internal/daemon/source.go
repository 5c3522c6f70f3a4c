package daemon

import (
	"context"
	"slices"
	"sync"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/gnss"
	"navd/internal/gnss/nmea"
	"navd/internal/gnss/receiver"
	"navd/internal/ring"
	"navd/internal/sensor"
)

// Source is a device or a socket that gives inputs. Each has a goroutine of its own.
type Source interface {
	Info() SourceInfo

	// Run feeds the daemon until ctx ends, hands over what it has received by then,
	// and releases what it holds. It outlives any fault, and tells the feed of it.
	Run(ctx context.Context, feed *Feed)
}

// SourceInfo is what the daemon and its messages know of a source.
type SourceInfo struct {
	Name     string // its device or address
	Unit     string // what it reads, in the plural
	IfSilent string // what to check when it gives nothing; empty if that is no fault
	Receiver bool   // it will give GPS time
}

// The units of the sources in this package.
const (
	unitRows   = "rows"
	unitFrames = "frames"
)

// Basis says where an input's time comes from.
type Basis uint8

// The bases of time.
const (
	BasisSender   Basis = iota // the event's time, on a scale that the sender chose
	BasisReceiver              // the event's time, which a receiver vouches is GPS time
	BasisMono                  // Input.Made, as the sender read it from the host's clock
	BasisArrival               // Input.Made, reckoned back from the arrival

	// These carry no event, and only set the clock.
	BasisPulse     // Input.Made is the edge of a receiver's pulse
	BasisPulseTime // the event's time is that of the next pulse
)

func (b Basis) onHostClock() bool { return b == BasisMono || b == BasisArrival }

// Input is an event as a source hands it over. The daemon sets the event's Timeline,
// and its time too if the basis is the host's clock.
type Input struct {
	Event   engine.Event
	Basis   Basis
	Arrival clock.Mono
	Made    clock.Mono // when the reading was made, or else Arrival

	Following int // IMU rows that came after this one in its datagram

	// Withheld marks a receiver's epoch that only sets the clock, since the engine gets
	// that instant in another form or cannot use it.
	Withheld bool
}

// follows reports whether the input only follows the time scale, which the IMU and GNSS set.
// A fault of its clock is not worth a new start of the engine.
func (in *Input) follows() bool { return in.Event.Kind != engine.KindIMU && !in.Event.IsGNSS() }

// span is how long after its time the input was complete: for a ping, its travel time.
func (in *Input) span() time.Duration {
	if r := &in.Event.Reading; in.Event.Kind == engine.KindReading {
		return r.Due().Sub(r.Time)
	}
	return 0
}

// completed returns the time at which the input was complete, with its arrival.
func (in *Input) completed() mark { return mark{in.Event.Time().Add(in.span()), in.Arrival} }

// SourceStatus is the state of a source, and its counts since the start.
type SourceStatus struct {
	SourceInfo
	Inputs    uint64
	Readings  [sensor.Kinds]uint64 // among the inputs
	Bad       uint64               // rows or frames skipped
	LastBad   error
	Faults    uint64 // times that it went down
	LastFault error
	Down      bool
	Facts     []Fact
	Counts    []Count
	Notes     []Note // the most recent, oldest first

	// Each of these times is an arrival, and zero before the first.
	LastInputAt clock.Mono
	LastFix     gnss.Fix // of those with a position
	LastFixAt   clock.Mono
	Sky         []nmea.Satellite
	SkyAt       clock.Mono
	Sights      []gnss.Sight // of the last view, so not to be changed
	SightsTime  clock.Time
	SightsAt    clock.Mono
}

// Feed is a source's way into the daemon. No method waits for another stage.
type Feed struct {
	inputs   *ring.Queue[Input]
	fieldLog *fieldlog.Log // for a receiver's bytes; nil if there is none

	mu     sync.Mutex // held by others only to copy status
	status SourceStatus
}

// Put hands a copy of in to the fast loop.
func (f *Feed) Put(in *Input) {
	f.inputs.Push(in)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.Inputs++
	f.status.LastInputAt = in.Arrival
	if in.Event.Kind == engine.KindReading {
		f.status.Readings[in.Event.Reading.Kind]++
	}
	if in.Event.IsGNSS() && in.Event.Fix.Quality != gnss.None {
		f.status.LastFix, f.status.LastFixAt = in.Event.Fix, in.Arrival
	}
	if view := in.Event.View; view != nil {
		f.status.Sights, f.status.SightsTime, f.status.SightsAt = view.Sights, in.Event.Fix.Time, in.Arrival
	}
}

// showSky takes a receiver's satellites, if it has listed them anew.
func (f *Feed) showSky(d *receiver.Decoder) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if read := d.SatellitesRead(); read != f.status.SkyAt {
		f.status.Sky, f.status.SkyAt = slices.AppendSeq(f.status.Sky[:0], d.Satellites()), read
	}
}

// Skip counts n bad rows or frames.
func (f *Feed) Skip(n uint64, cause error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.Bad += n
	f.status.LastBad = cause
}

// Down says that the source cannot be read. It is reported once, however often it is
// said, until Up or until the cause changes.
func (f *Feed) Down(cause error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.status.Down || cause.Error() != f.status.LastFault.Error() {
		f.status.Faults++
	}
	f.status.Down, f.status.LastFault = true, cause
}

// Up says that the source can be read.
func (f *Feed) Up() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.Down = false
}

func (f *Feed) snapshot() SourceStatus {
	f.mu.Lock()
	defer f.mu.Unlock()
	s := f.status
	s.Facts, s.Counts, s.Notes = slices.Clone(s.Facts), slices.Clone(s.Counts), slices.Clone(s.Notes)
	s.Sky = slices.Clone(s.Sky)
	return s
}

// sleep waits for d, and reports whether ctx has lasted that long.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
