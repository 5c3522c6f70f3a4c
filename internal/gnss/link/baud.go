package link

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/ubx"
)

// searchBauds has the likeliest first: the factory's of an F9, the one to which navd
// raises it, the commonest choice of users, the factory's of an M8.
var searchBauds = []int{38400, 230400, 115200, 9600, 460800, 57600, 921600, 19200, 4800}

const (
	listenFor = 1100 * time.Millisecond // holds an epoch of a receiver at 1 Hz
	pollFor   = 400 * time.Millisecond  // MON-VER takes 230 ms at 9600 baud

	// lowestRaise is the least to which a UART is raised, as each byte's time delays the fix.
	lowestRaise = 115200

	// highestBaud is the most to which a UART is raised. A host that could not follow
	// would lose the receiver until its power is cut, and all common ones manage this.
	highestBaud = 460800

	// switchAfter lets the order to change rate leave the host: 60 ms at 4800 baud.
	switchAfter = 100 * time.Millisecond

	// confirmFor is brief, since fixes are lost meanwhile if the change was ignored.
	confirmFor = 250 * time.Millisecond
)

// FirstBaud returns the rate at which to open the port.
func (s Settings) FirstBaud() int {
	if s.Baud != 0 {
		return s.Baud
	}
	return searchBauds[0]
}

// search is the state of the hunt for the baud rate.
type search struct {
	active bool
	bauds  []int
	step   int // rates tried so far, over all rounds
	since  clock.Mono
	polled bool
}

// startSearch forgets the receiver, and listens at the present rate first.
func (l *Link) startSearch() {
	var bauds []int
	for _, baud := range append([]int{l.baud, l.settings.FirstBaud()}, searchBauds...) {
		if !slices.Contains(bauds, baud) {
			bauds = append(bauds, baud)
		}
	}
	l.search = search{active: true, bauds: bauds, since: l.now}
	l.pending, l.setUp, l.unframedBytes = nil, setUp{}, 0
	l.listener.Fact(FactBaud, "searching")
}

func (l *Link) continueSearch() {
	s := &l.search
	listen := listenFor
	if s.step >= len(s.bauds) {
		listen *= 2 // for a receiver that is slow, or whose frames are long
	}
	switch waited := l.now.Sub(s.since); {
	case waited >= listen && !s.polled && l.settings.Configure:
		s.polled, s.since = true, l.now.Add(-listen)
		l.wire.Send(ubx.Poll(ubx.IDMonVer))
	case waited >= listen+pollFor:
		s.step++
		s.since, s.polled = l.now, false
		l.setBaud(s.bauds[s.step%len(s.bauds)])
		if s.step == len(s.bauds) {
			l.warnOnce(l.searchFailure())
		}
	}
}

func (l *Link) searchFailure() string {
	if l.unframedBytes == 0 {
		return "the receiver is silent at every baud rate: check its power, that its TX goes to the host's RX, and gnss.device"
	}
	return "bytes arrive, but no UBX, NMEA or RTCM frame at any baud rate from 4800 to 921600: " +
		"check gnss.device and that no console or other program has the port, or give an unusual rate as gnss.baud"
}

// found ends the search, at the first good frame.
func (l *Link) found() {
	l.search.active = false
	l.load = load{since: l.now}
	l.health.lastIMU = l.now
	l.listener.Fact(FactBaud, strconv.Itoa(l.baud))
	if l.settings.Baud != 0 && l.settings.Baud != l.baud {
		l.inform(fmt.Sprintf("the receiver is at %d baud, not at gnss.baud = %d", l.baud, l.settings.Baud))
	}
	if l.settings.Configure {
		l.identify()
	} else {
		l.listener.Fact(FactSetUp, "left as it is")
	}
}

func (l *Link) setBaud(baud int) {
	l.baud = baud
	l.wire.SetBaud(baud)
	l.load = load{since: l.now}
}

// canRaise reports whether a higher baud rate is worth a try.
func (l *Link) canRaise() bool { return l.setUp.onUART() && !l.baudIsStuck && l.baud < highestBaud }

// raiseBaud moves both ends to a new rate, or else leaves both at the old one. The
// acknowledgement may come at either rate, so only the answer to a poll counts.
func (l *Link) raiseBaud(baud int, next func()) {
	baud = min(max(baud, lowestRaise), highestBaud)
	old, c := l.baud, l.setUp.baud(baud)
	stay := func(how string) {
		l.baudIsStuck = true
		l.warnOnce(fmt.Sprintf("the receiver %s the change to %d baud; staying at %d", how, baud, old))
		next()
	}
	confirm := func(a answer) {
		if a.payload != nil && c.holds(a.payload) {
			l.setUp.prt.BaudRate = uint32(baud)
			l.listener.Fact(FactBaud, strconv.Itoa(baud))
			next()
			return
		}
		l.setBaud(old)
		stay("ignored")
	}
	l.ask(request{frame: c.set, onlyRefusal: true, wait: switchAfter, tries: 1, then: func(a answer) {
		if a.refused {
			stay("refused")
			return
		}
		l.setBaud(baud)
		poll := c.readBack(confirm)
		poll.wait, poll.tries = confirmFor, 2
		l.ask(poll)
	}})
}
