// Package link looks after the line to a GNSS receiver. It finds the baud rate, sets a
// u-blox receiver up and keeps it so, watches the load, and passes on what the receiver
// says of itself. Fixes are not its business: they flow whatever state it is in.
//
// A Link is pure. Frames and times go in, and calls on a Wire and a Listener come out,
// so it runs as well on virtual time. Only Port and Survey do I/O.
package link

import (
	"log/slog"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

// DefaultRateHz is a rate that every u-blox since the M8 keeps with all its systems on.
const DefaultRateHz = 5

// Settings is what is wanted of a receiver.
type Settings struct {
	Baud      int     // tried first; zero: no guess
	Configure bool    // false: not a byte is sent
	RateHz    float64 // zero: DefaultRateHz
	Model     ubx.DynModel
	Pulses    bool // a PPS line is wired, so TIM-TP is needed
	IMU       bool // the receiver's own IMU is used
	Wheels    bool // so are its wheel inputs, if it has any
	RTCM      bool // corrections will be sent to it
	Tight     bool // the solution rests on raw data, so that outranks the rate
}

// Wire is the host's end of the line. Neither method waits, and neither reports a
// failure: what did not work shows in the receiver's answers.
type Wire interface {
	// Send writes one whole frame, so frames from several callers do not mix.
	Send(frame []byte)
	SetBaud(baud int)
}

// Listener hears what a Link finds out.
type Listener interface {
	Note(level slog.Level, text string)
	Fact(key, value string)
	PulseTime(next clock.Time, arrival clock.Mono)
}

// The keys of the facts.
const (
	FactBaud     = "baud"
	FactReceiver = "receiver"
	FactPort     = "port"
	FactSetUp    = "set-up"
	FactJamming  = "jamming"
	FactAntenna  = "antenna"
	FactLeap     = "leap seconds"
)

// Link follows one opening of a port. Once the receiver is set up, only its periodic
// check and a change of state allocate.
type Link struct {
	settings Settings
	wire     Wire
	listener Listener
	askOnly  bool // identify the receiver, but change nothing

	now     clock.Mono
	baud    int
	search  search
	pending *request
	setUp   setUp
	load    load
	health  health

	lastFrame, lastPVT clock.Mono
	unframedBytes      int        // read since the last good frame
	noiseSince         clock.Mono // when the first of those came
	baudIsStuck        bool       // a change has failed, and another would only cost more fixes
	told               map[string]clock.Mono
}

// New returns a Link for a port that was opened at now, at FirstBaud.
func New(s Settings, wire Wire, listener Listener, now clock.Mono) *Link {
	if s.RateHz == 0 {
		s.RateHz = DefaultRateHz
	}
	l := &Link{settings: s, wire: wire, listener: listener, now: now, baud: s.FirstBaud(), told: map[string]clock.Mono{}}
	l.startSearch()
	return l
}

// Frame takes each good frame, as receiver.Decoder.Tap gives them.
func (l *Link) Frame(f *scan.Frame) {
	l.now, l.lastFrame = f.LastRead, f.LastRead
	if l.search.active {
		l.found()
	}
	switch f.Protocol {
	case scan.UBX:
		id, payload := ubx.Split(f.Data)
		if id == ubx.IDNavPVT {
			l.lastPVT = l.now
		}
		l.observe(id, payload)
		l.match(id, payload)
	case scan.NMEA:
		l.observeSentence(f.Data)
	default:
	}
}

// Tick follows each read, after its frames, with the number of bytes that it gave. It
// must come at least every TickInterval.
func (l *Link) Tick(bytes int, now clock.Mono) {
	l.now = now
	if l.unframedBytes == 0 {
		l.noiseSince = now
	}
	if l.unframedBytes += bytes; l.lastFrame == now {
		l.unframedBytes = 0
	}
	if l.search.active {
		l.continueSearch()
		return
	}
	l.expire()
	l.measure(bytes)
	l.supervise()
}

// TickInterval is short beside every time limit of a Link.
const TickInterval = 50 * time.Millisecond

// maxTold bounds the memory of what was said, should a receiver never repeat itself.
const maxTold = 256

// fresh reports whether a topic has not come up in the last while, and notes that it has.
func (l *Link) fresh(topic string, while time.Duration) bool {
	if at, ok := l.told[topic]; ok && l.now.Sub(at) < while {
		return false
	}
	if len(l.told) == maxTold {
		clear(l.told)
	}
	l.told[topic] = l.now
	return true
}

// warnOnce gives a warning, unless this Link has given it before.
func (l *Link) warnOnce(text string) {
	if l.fresh(text, 1<<63-1) {
		l.listener.Note(slog.LevelWarn, text)
	}
}
