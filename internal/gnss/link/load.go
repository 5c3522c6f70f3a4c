package link

import (
	"fmt"
	"log/slog"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/ubx"
)

// What the messages take, in bytes.
const (
	navEpochBytes   = 100 + 44 + 24 + 12 // PVT, HPPOSLLH, TIMEGPS, EOE
	slowBytesPerS   = 84 + 32 + 24 + 50  // MON-RF, TIMELS, TIM-TP, the checks of the set-up
	esfBytesPerS    = 100 * 68           // 100 Hz, at worst a frame for each sample
	rawxEpochBytes  = 24 + 32*80         // 80 signals, as a multi-band receiver under open sky
	rawxLegacyBytes = 24 + 32*32         // an M8 has one band
	sfrbxBytesPerS  = 1200
	skyBytesPerS    = 16 + 12*60 // NAV-SAT, of all systems
)

const (
	bitsPerByte = 10 // 8N1

	// plannedLoad leaves room for more satellites, and lets an epoch end well before the next.
	plannedLoad = 0.7

	// A line is full above fullLoad. Above impossibleLoad the baud rate is evidently not
	// what limits it, as on USB or a pty.
	fullLoad       = 0.9
	impossibleLoad = 1.1

	loadWindow = 4 * time.Second

	// lagLimit is how much later than at their best fixes may come, all through a window.
	// It is twice the spread that a receiver's own computing causes.
	lagLimit = 400 * time.Millisecond

	// lagForgiven, in each window, covers 250 ppm between the two clocks.
	lagForgiven = time.Millisecond

	// lagLeap between two epochs is a step of time, since no queue grows so fast.
	lagLeap = 2 * time.Second

	// repeatAfter is how soon a lasting fault or a receiver's notice is told again.
	repeatAfter = 10 * time.Minute
)

// demand returns the bytes a second that the planned set-up makes.
func (l *Link) demand() float64 {
	s := &l.setUp
	perEpoch, perS := navEpochBytes, slowBytesPerS
	if l.settings.IMU {
		perS += esfBytesPerS
	}
	switch {
	case s.raw && s.version.HasKeys():
		perEpoch, perS = perEpoch+rawxEpochBytes, perS+sfrbxBytesPerS
	case s.raw:
		perEpoch, perS = perEpoch+rawxLegacyBytes, perS+sfrbxBytesPerS
	}
	return float64(perEpoch)/s.period.Seconds() + float64(perS)
}

var uartBauds = []int{9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600}

// tooFast stands for a baud rate beyond every receiver's.
const tooFast = 1 << 30

// baudFor returns the lowest usual baud rate that carries a flow with room to spare.
func baudFor(bytesPerS float64) int {
	for _, baud := range uartBauds {
		if bytesPerS*bitsPerByte <= plannedLoad*float64(baud) {
			return baud
		}
	}
	return tooFast
}

func remedy(baud int) string {
	if baud == tooFast {
		return "no baud rate would do; use USB, a lower gnss.rate or fewer messages"
	}
	return fmt.Sprintf("%d baud would do; set the receiver to that, or use USB, a lower gnss.rate or fewer messages", baud)
}

// load measures the traffic, and how late the fixes are. A lag is an arrival less the
// epoch's time, so only differences between lags mean anything.
type load struct {
	since      clock.Mono // the start of this window
	bytes      int
	complained bool // the receiver has dropped output

	epochs, windows int           // in this window; with epochs, before it
	lag             time.Duration // of the last epoch
	least, previous time.Duration // the least lag in this window, and in the one before
	best            time.Duration // and in all before
}

// Epoch takes the time of each fix, and when it arrived.
func (l *Link) Epoch(t clock.Time, arrival clock.Mono) {
	m := &l.load
	lag := time.Duration(arrival) - time.Duration(t)
	if (lag - m.lag).Abs() > lagLeap {
		m.epochs, m.windows = 0, 0
	}
	if m.epochs == 0 || lag < m.least {
		m.least = lag
	}
	m.lag = lag
	m.epochs++
}

// closeWindow returns how much the lag has grown since its best, and within this window.
func (m *load) closeWindow(now clock.Mono) (behind, growth time.Duration) {
	if m.epochs > 0 {
		if m.windows == 0 {
			m.best, m.previous = m.least, m.least
		}
		m.best = min(m.best+lagForgiven, m.least)
		behind, growth = m.least-m.best, m.least-m.previous
		m.previous = m.least
		m.windows++
	}
	m.since, m.bytes, m.epochs, m.complained = now, 0, 0, false
	return behind, growth
}

// portUnknown is the zero Port, which no serial line leads to.
const portUnknown = ubx.I2C

// limitedByBaud is false only if the receiver has said that we are not on a UART.
func (l *Link) limitedByBaud() bool { return l.setUp.onUART() || l.setUp.prt.PortID == portUnknown }

func (l *Link) measure(bytes int) {
	m := &l.load
	m.bytes += bytes
	window := l.now.Sub(m.since)
	if window < loadWindow {
		return
	}
	bytesPerS, complained := float64(m.bytes)/window.Seconds(), m.complained
	share := bytesPerS * bitsPerByte / float64(l.baud)
	behind, growth := m.closeWindow(l.now)
	// What was received took less time to make than to send, by the growth of the lag.
	need := baudFor(bytesPerS / (1 - min(max(growth.Seconds()/window.Seconds(), 0), 0.9)))
	switch {
	case share > fullLoad && share < impossibleLoad && l.limitedByBaud():
		l.overloaded(fmt.Sprintf("its output fills %.0f%% of %d baud", 100*min(share, 1), l.baud), need)
	case behind > lagLimit && growth > 0:
		l.overloaded(fmt.Sprintf("its fixes have fallen %.1f s behind", behind.Seconds()), need)
	case complained:
		l.relieve(need)
	}
}

// complain takes a receiver's word that it has dropped output. All its ports share one
// buffer, so the cause may be a port that nobody listens to.
func (l *Link) complain() {
	l.load.complained = true
	if !l.fresh("txbuf", repeatAfter) {
		return
	}
	text := "the receiver is overloaded, and drops messages (txbuf alloc): turn off the output of its unused ports"
	if l.limitedByBaud() {
		text += "; if this port is the full one, " + remedy(baudFor(float64(l.baud)/bitsPerByte))
	}
	l.listener.Note(slog.LevelWarn, text)
}

func (l *Link) overloaded(how string, need int) {
	if l.fresh("overload", repeatAfter) {
		advice := "lower gnss.rate, or turn messages off"
		if l.limitedByBaud() {
			advice = remedy(max(need, baudFor(float64(l.baud)/bitsPerByte)))
		}
		l.listener.Note(slog.LevelWarn, "the link to the receiver is overloaded: "+how+": "+advice)
	}
	l.relieve(need)
}

// relieve does what it can about an overload, if the set-up is ours.
func (l *Link) relieve(need int) {
	switch s := &l.setUp; {
	case !s.complete:
	case need > l.baud && l.canRaise():
		l.raiseBaud(need, func() {
			if !l.baudIsStuck {
				l.inform(fmt.Sprintf("raised the link to %d baud", l.baud))
			}
		})
	case s.raw:
		l.stopRaw(func() {
			l.warnOnce("turned RXM-RAWX and RXM-SFRBX off, to relieve the link")
			l.explainRaw()
		})
	}
}
