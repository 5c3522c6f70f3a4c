package link

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/ubx"
)

// relPosBytes is a frame of NAV-RELPOSNED, which has the heading of two antennas.
const relPosBytes = 72

// setUp is what is known of the receiver, and what was done to it. The steps follow in
// the order of this file; each starts the next when its answer comes.
type setUp struct {
	dialect
	period   time.Duration // between epochs
	raw      bool          // RXM-RAWX is wanted
	complete bool
	applied  []change
	refused  []change
	nextLook clock.Mono // when to check the set-up, or to try again; zero: never
}

func (l *Link) inform(text string) { l.listener.Note(slog.LevelInfo, text) }

func (l *Link) identify() {
	l.setUp = setUp{}
	l.ask(request{frame: ubx.Poll(ubx.IDMonVer), reply: ubx.IDMonVer, then: func(a answer) {
		if !l.setUp.version.Decode(a.payload) {
			l.giveUp("the receiver does not answer UBX, so it is used as it is. If it is a u-blox, check that the " +
				"host's TX goes to its RX and that its port allows UBX in and out; otherwise set gnss.configure = false")
			return
		}
		l.listener.Fact(FactReceiver, l.setUp.version.String())
		l.findPort()
	}})
}

// giveUp leaves the receiver alone for a while.
func (l *Link) giveUp(why string) {
	l.setUp.complete, l.setUp.nextLook = false, l.now.Add(retryInterval)
	l.listener.Fact(FactSetUp, "no answer")
	l.warnOnce(why)
}

func (l *Link) stoppedAnswering() {
	l.giveUp("the receiver stopped answering during its set-up, so it is used as it is: " +
		"check the cable, and that no other program has the port")
}

// findPort asks which port we are on. A poll of CFG-PRT that names none is answered for
// the present one. Firmware that has dropped that message says it in MON-COMMS, or else
// is of a model that has only UART1.
func (l *Link) findPort() {
	s := &l.setUp
	found := func() {
		l.listener.Fact(FactPort, s.prt.PortID.String())
		if !l.askOnly {
			l.startFixes()
		}
	}
	l.ask(request{frame: ubx.Poll(ubx.IDCfgPrt), reply: ubx.IDCfgPrt, then: func(a answer) {
		switch {
		case s.prt.Decode(a.payload):
			found()
		case !s.version.HasKeys():
			l.stoppedAnswering()
		default:
			l.ask(request{frame: ubx.Poll(ubx.IDMonComms), reply: ubx.IDMonComms, then: func(a answer) {
				s.prt.PortID = ubx.UART1
				if port, ok := ubx.OutputPort(a.payload); ok {
					s.prt.PortID = port
				}
				found()
			}})
		}
	}})
}

// startFixes turns NAV-PVT on. NMEA would fill a thin line at a higher rate, so it is
// turned off, but only once NAV-PVT is seen to take its place.
func (l *Link) startFixes() {
	s := &l.setUp
	l.listener.Fact(FactSetUp, "under way")
	l.apply(s.message(ubx.IDNavPVT, 1), func(bool) {
		l.ask(request{reply: ubx.IDNavPVT, then: func(a answer) {
			if !a.silent {
				l.apply(s.noNMEA(), func(bool) { l.makeRoom() })
				return
			}
			l.giveUp("the receiver sends no NAV-PVT on " + s.prt.PortID.String() +
				" when asked to, so it is used as it is: navd sets up a u-blox 7 or later")
			l.listener.Fact(FactSetUp, "refused")
		}})
	})
}

// makeRoom raises the baud rate to carry all that is wanted and offered.
func (l *Link) makeRoom() {
	s := &l.setUp
	s.period = time.Duration(float64(time.Second) / l.settings.RateHz).Round(time.Millisecond)
	rawx := s.message(ubx.IDRxmRawx, 1).whereOffered()
	l.ask(rawx.readBack(func(a answer) {
		if s.raw = !a.refused; a.refused {
			s.refused = append(s.refused, rawx)
		}
		if need := baudFor(l.demand()); need > l.baud && l.canRaise() {
			l.raiseBaud(need, l.fit)
		} else {
			l.fit()
		}
	}))
}

// fit gives up what the line cannot carry: raw data first, then rate. Tight coupling keeps
// raw data if any rate lets it.
func (l *Link) fit() {
	s := &l.setUp
	need, asked, hadRaw := baudFor(l.demand()), s.period, s.raw
	if !s.onUART() || need <= l.baud {
		l.setRate()
		return
	}
	if s.raw = s.raw && l.settings.Tight; !l.slowToFit() && s.raw {
		s.raw, s.period = false, asked
		l.slowToFit()
	}
	cutRaw := hadRaw && !s.raw
	var cuts []string
	if cutRaw {
		cuts = append(cuts, "without RXM-RAWX and RXM-SFRBX")
	}
	if s.period != asked {
		cuts = append(cuts, fmt.Sprintf("at %.3g Hz", 1/s.period.Seconds()))
	}
	if baudFor(l.demand()) > l.baud {
		cuts = append(cuts, "overloaded")
	}
	l.warnOnce(fmt.Sprintf("%d baud cannot carry all that is wanted, so the receiver runs %s: %s",
		l.baud, strings.Join(cuts, " and "), remedy(need)))
	if cutRaw {
		l.stopRaw(l.setRate)
	} else {
		l.setRate()
	}
}

// slowToFit lengthens the period, up to a second, and reports whether the line then carries all.
func (l *Link) slowToFit() bool {
	s := &l.setUp
	for baudFor(l.demand()) > l.baud && s.period < time.Second {
		s.period = slower(s.period)
	}
	return baudFor(l.demand()) <= l.baud
}

// slower returns the next longer period that divides a second.
func slower(period time.Duration) time.Duration {
	for _, ms := range []time.Duration{50, 100, 200, 500} {
		if ms*time.Millisecond > period {
			return ms * time.Millisecond
		}
	}
	return time.Second
}

func (l *Link) stopRaw(next func()) {
	s := &l.setUp
	s.raw = false
	l.applyAll([]change{s.message(ubx.IDRxmRawx, 0).whereOffered(), s.message(ubx.IDRxmSfrbx, 0).whereOffered()}, next)
}

func (l *Link) setRate() {
	s := &l.setUp
	l.apply(s.rate(s.period), func(ok bool) {
		if ok || s.period >= time.Second {
			l.applyAll(l.remaining(), l.finish)
			return
		}
		s.period = slower(s.period)
		l.setRate()
	})
}

// remaining returns the changes that depend on no other.
func (l *Link) remaining() []change {
	s := &l.setUp
	eachSecond := max(1, int(time.Second/s.period))
	radio := ubx.IDMonHW
	if s.version.HasKeys() {
		radio = ubx.IDMonRF
	}
	changes := []change{
		s.model(l.settings.Model), s.noStaticHold(),
		s.message(ubx.IDNavHPPosLLH, 1).whereOffered(), s.message(ubx.IDNavTimeGPS, 1),
		s.message(ubx.IDNavEOE, 1).whereOffered(), s.message(ubx.IDNavTimeLS, eachSecond).whereOffered(),
		s.message(radio, eachSecond), s.jammingMonitor().whereOffered(), s.notices(),
	}
	// The satellites are only for a person to look at, so nothing gives way to them.
	if !s.onUART() || baudFor(l.demand()+skyBytesPerS) <= l.baud {
		changes = append(changes, s.message(ubx.IDNavSat, eachSecond).whereOffered())
	}
	if l.settings.RTCM {
		changes = append(changes, s.rtcmInput())
	}
	if l.settings.Pulses {
		changes = append(changes, s.message(ubx.IDTimTP, 1))
	}
	if l.settings.IMU {
		changes = append(changes, s.message(ubx.IDEsfRaw, 1))
	}
	if l.settings.Wheels && (!s.onUART() || baudFor(l.demand()+skyBytesPerS+esfBytesPerS) <= l.baud) {
		changes = append(changes, s.message(ubx.IDEsfMeas, 1).whereOffered()) // it repeats the IMU's readings too
	}
	if !s.onUART() || baudFor(l.demand()+skyBytesPerS+relPosBytes/s.period.Seconds()) <= l.baud {
		changes = append(changes, s.message(ubx.IDNavRelPosNED, 1).whereOffered())
	}
	if s.raw {
		changes = append(changes, s.message(ubx.IDRxmRawx, 1).whereOffered(), s.message(ubx.IDRxmSfrbx, 1).whereOffered())
	}
	return changes
}

func (l *Link) finish() {
	s := &l.setUp
	s.complete, s.nextLook = true, l.now.Add(checkInterval)
	l.load = load{since: l.now}
	line := s.prt.PortID.String()
	if s.onUART() {
		line += fmt.Sprintf(" at %d baud", l.baud)
	}
	state := fmt.Sprintf("%.3g Hz", 1/s.period.Seconds())
	if !slices.ContainsFunc(s.applied, func(c change) bool { return c.name == s.rate(s.period).name }) {
		state = "its own rate"
	}
	text, level := fmt.Sprintf("receiver configured: %v, on %s, %s", s.version, line, state), slog.LevelInfo
	if len(s.refused) > 0 {
		var names []string
		for _, c := range s.refused {
			if names = append(names, c.name); !c.optional {
				level = slog.LevelWarn
			}
		}
		text += "; running without what it refused: " + strings.Join(names, ", ")
	}
	l.listener.Fact(FactSetUp, "done")
	l.listener.Note(level, text)
	l.explainRaw()
}

// explainRaw says what it means for tight coupling if raw data was not to be had.
func (l *Link) explainRaw() {
	s := &l.setUp
	refused := func(id ubx.ID) bool {
		return slices.ContainsFunc(s.refused, func(c change) bool { return c.name == s.message(id, 1).name })
	}
	const fallBack = ", so navd uses the receiver's fixes in place of tight coupling: "
	switch {
	case !l.settings.Tight:
	case refused(ubx.IDRxmRawx):
		l.warnOnce("the receiver offers no RXM-RAWX" + fallBack + `use one with raw output, such as an M8T or an F9P, or set gnss.coupling = "loose"`)
	case !s.raw:
		l.warnOnce("the line has no room for RXM-RAWX" + fallBack + "use USB or a higher baud rate")
	case refused(ubx.IDRxmSfrbx):
		l.warnOnce("the receiver offers no RXM-SFRBX, so tight coupling has no ephemerides unless the corrections carry them")
	}
}
