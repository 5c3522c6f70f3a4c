package link

import (
	"log/slog"
	"time"
)

const (
	// lostAfter is three epochs at 1 Hz, and longer than the longest frame at 9600 baud.
	lostAfter = 3 * time.Second

	// noiseBytes is more than the glitch of a plug, and less than any second of output.
	noiseBytes = 16

	// checkInterval is how often the set-up is read back, for some 500 bytes.
	checkInterval = 10 * time.Second

	// retryInterval is how often a receiver that gave no answer is asked again.
	retryInterval = time.Minute
)

// supervise notices a receiver that has restarted. It may then be at another baud rate,
// or send only NMEA, or go on sending NAV-PVT from a set-up that its owner once saved.
func (l *Link) supervise() {
	s := &l.setUp
	limit := max(lostAfter, 3*s.period)
	switch quiet := l.now.Sub(l.lastFrame) > limit; {
	case quiet && (s.complete || l.unframedBytes > noiseBytes && l.now.Sub(l.noiseSince) > lostAfter):
		l.listener.Note(slog.LevelWarn, "the receiver's frames have stopped; searching for its baud rate")
		l.startSearch()
	case s.complete && l.lastFrame.Sub(l.lastPVT) > limit+time.Second:
		l.configureAgain("NAV-PVT")
	case l.pending != nil || s.nextLook == 0 || l.now < s.nextLook:
	case s.complete:
		s.nextLook = l.now.Add(checkInterval)
		l.check(s.applied)
	default:
		l.identify()
	}
}

// check reads changes back. It ends at one that gets no answer, which proves nothing.
func (l *Link) check(changes []change) {
	if len(changes) == 0 {
		return
	}
	c := changes[0]
	l.ask(c.readBack(func(a answer) {
		switch {
		case a.payload == nil:
		case c.holds(a.payload):
			l.check(changes[1:])
		default:
			l.configureAgain(c.name)
		}
	}))
}

func (l *Link) configureAgain(lost string) {
	l.listener.Note(slog.LevelWarn, "the receiver has lost its set-up ("+lost+"), as by a restart: check its power; configuring it again")
	l.identify()
}
