package daemon

import (
	"errors"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/gnss/link"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/imu"
)

var (
	errChecksum  = errors.New("wrong checksum: check the cable, and that the baud rate carries all that the receiver sends")
	errMalformed = errors.New("a message is too short, or holds impossible values")
)

// ReceiverInfo describes a source that gives its bytes to a ReceiverFeed.
func ReceiverInfo(name string) SourceInfo {
	return SourceInfo{
		Name:     name,
		Unit:     unitFrames,
		IfSilent: "check that the receiver sends UBX-NAV-PVT or NMEA on this port, and that it sees enough sky to know the time",
		Receiver: true,
	}
}

// dynModels has the receiver's model for each vehicle. Pedestrian is left out, since
// handheld is also the default of users who drive; an aircraft gets the most agile.
var dynModels = [...]ubx.DynModel{
	engine.Handheld: ubx.Portable, engine.Car: ubx.Automotive, engine.Rover: ubx.Automotive,
	engine.Air: ubx.Airborne4g, engine.Marine: ubx.Sea, engine.Underwater: ubx.Sea,
}

// LinkSettings returns what the settings ask of the receiver.
func LinkSettings(s config.Settings) link.Settings {
	return link.Settings{
		Baud: s.GNSS.Baud, Configure: s.GNSS.Configure, RateHz: s.GNSS.RateHz, Model: dynModels[s.Vehicle],
		Pulses: s.GNSS.PPS.Device != "", IMU: s.IMU.Driver == config.DriverUblox,
		Wheels: s.Vehicle == engine.Car || s.Vehicle == engine.Rover, Tight: s.GNSS.Tight,
		RTCM: s.Base.Forward && s.Base.URL != (config.Endpoint{}),
	}
}

// ReceiverFeed turns a receiver's bytes into inputs, whatever carries them.
type ReceiverFeed struct {
	feed    *Feed
	decoder receiver.Decoder
	counted receiver.Stats
	dater   dater
	epoch   Input // the last, as it was dated

	link     *link.Link       // nil unless there is a port to look after
	inertial *link.Inertial   // nil unless the receiver's IMU is used
	wheels   *receiver.Wheels // nil unless the vehicle has any
	raw      *rawFeed         // nil: fixes are all that is used
	tags     receiver.TagClock
}

// NewReceiverFeed returns a ReceiverFeed that hands its fixes to feed.
func NewReceiverFeed(feed *Feed) *ReceiverFeed {
	r := &ReceiverFeed{feed: feed}
	r.decoder.OnHeading = r.putHeading
	return r
}

// Push takes the next bytes, and the time at which they were read.
func (r *ReceiverFeed) Push(data []byte, read clock.Mono) {
	if r.feed.fieldLog != nil {
		r.feed.fieldLog.Receive(data, read)
	}
	if r.raw != nil {
		r.raw.takeBase()
	}
	r.decoder.Push(data, read, r.put)
	r.feed.showSky(&r.decoder)
	if r.link != nil {
		r.link.Tick(len(data), read)
	}
	r.count()
}

// Flush marks a break in the bytes, and hands over an epoch that waited for more.
func (r *ReceiverFeed) Flush() {
	r.decoder.Flush(r.put)
	r.count()
}

// solveWith shows all that follows to the solver.
func (r *ReceiverFeed) solveWith(raw *rawFeed) { r.raw, raw.feed, r.decoder.Tap = raw, r.feed, r.tap }

// attach shows all that follows to the link of a port that was just opened.
func (r *ReceiverFeed) attach(l *link.Link) { r.link, r.decoder.Tap = l, r.tap }

func (r *ReceiverFeed) tap(f *scan.Frame) {
	if r.link != nil {
		r.link.Frame(f)
	}
	if r.raw != nil {
		r.raw.frame(f, r.decoder.Stats())
	}
	if r.wheels != nil {
		r.putWheels(f)
	}
	if r.inertial == nil {
		return
	}
	lost := r.inertial.Lost
	r.inertial.Frame(f, func(s *imu.Sample, made clock.Mono) {
		r.feed.Put(&Input{Event: engine.Event{Kind: engine.KindIMU, IMU: *s}, Basis: BasisMono, Arrival: f.LastRead, Made: made})
	})
	if r.inertial.Lost != lost {
		r.feed.Count("samples of the receiver's IMU lost", r.inertial.Lost, "check the cable, and that the link is not overloaded")
	}
}

func (r *ReceiverFeed) putWheels(f *scan.Frame) {
	s, ok := r.wheels.Frame(f)
	if !ok || s.Check() != nil {
		return
	}
	r.tags.Observe(s.Time, time.Duration(f.FirstRead))
	made := clock.Mono(r.tags.Place(s.Time))
	s.Time = 0
	r.feed.Put(&Input{Event: engine.Event{Kind: engine.KindWheel, Wheel: s}, Basis: BasisMono, Arrival: f.LastRead, Made: made})
}

func (r *ReceiverFeed) put(e receiver.Epoch) {
	if r.link != nil {
		r.link.Epoch(e.Fix.Time, e.Arrival)
	}
	in := Input{
		Event:   engine.Event{Kind: engine.KindFix, Fix: e.Fix},
		Basis:   BasisReceiver,
		Arrival: e.Arrival,
		Made:    e.Arrival,
	}
	r.dater.place(&in, &e, r.feed)
	if r.epoch = in; r.raw != nil {
		r.raw.fix(&in)
	} else {
		r.feed.Put(&in)
	}
}

func (r *ReceiverFeed) count() {
	stats := r.decoder.Stats()
	if n := stats.BadChecksums - r.counted.BadChecksums; n > 0 {
		r.feed.Skip(n, errChecksum)
	}
	if n := stats.Malformed - r.counted.Malformed; n > 0 {
		r.feed.Skip(n, errMalformed)
	}
	if r.counted = stats; r.raw != nil {
		r.raw.tell()
	}
}
