package clock

import "time"

const (
	// pulseGate is how far a pulse may be from where it is due: the latency of an interrupt
	// on a busy board. It widens by pulseWander, the drift's uncertainty, while none comes.
	pulseGate   = 200 * time.Microsecond
	pulseWander = 20e-6

	// pulsesMissed is the silence after which the pulses count as stopped: two are missing.
	pulsesMissed = 2500 * time.Millisecond

	// holdover is how long stopped pulses beat the messages. A crystal that warms up by
	// 10 ppm is by then 0.6 ms off.
	holdover = time.Minute

	// leastDelay is below zero by the error that the messages' mapping may have. An edge
	// that would make messages earlier still does not mark the second.
	leastDelay = -20 * time.Millisecond

	// strayPulses is how many edges are searched for a train. It allows three false ones a second.
	strayPulses = 8
)

// pulseRules suit pulses that have passed the gate, and so never fall or rise.
var pulseRules = envelopeRules{
	memory: 16 * time.Second, maxDrift: maxCrystalDrift, settling: 100 * time.Millisecond,
	fall: time.Second, rise: time.Second,
}

// pulseTrain picks a receiver's pulses from the edges on a line, and gives each its time.
// It believes three edges that lie on one beat, and from then on only those that keep it.
type pulseTrain struct {
	line   envelope // an interrupt, too, can be late but not early
	last   arrival
	jitter time.Duration

	announced   Time
	announcedAt Mono

	strays  [strayPulses]arrival // the newest first
	nStrays int
}

func (a arrival) time() Time { return Time(a.at).Add(-a.lead) }

func pulseAt(edge Mono, t Time) arrival { return arrival{edge, Time(edge).Sub(t)} }

func (p *pulseTrain) locked() bool { return p.line.n > 0 }

func (p *pulseTrain) current(now Mono) bool { return p.locked() && now.Sub(p.last.at) < pulsesMissed }

func (p *pulseTrain) holds(now Mono) bool { return p.locked() && now.Sub(p.last.at) < holdover }

// take reports whether edge is a pulse. byMessages is its time, less their delay.
func (p *pulseTrain) take(edge Mono, byMessages Time) bool {
	if p.holds(edge) {
		since := edge.Sub(p.last.at)
		seconds := since.Round(time.Second)
		a := pulseAt(edge, p.last.time().Add(seconds))
		if miss := p.line.excess(a).Abs(); seconds > 0 && miss <= pulseGate+time.Duration(pulseWander*float64(since)) {
			p.jitter += (miss - p.jitter) / jitterEvents
			p.accept(a)
			return true
		}
	}
	t, ok := p.number(edge, byMessages)
	return ok && !p.current(edge) && p.acquire(pulseAt(edge, t))
}

// number returns the time that an edge marks, if it is a pulse. An announcement that came
// after its own pulse would name the second before, which the messages then contradict.
func (p *pulseTrain) number(edge Mono, byMessages Time) (t Time, ok bool) {
	wait, delay := edge.Sub(p.announcedAt), p.announced.Sub(byMessages)
	if wait > 0 && wait < time.Second-leastDelay && delay >= leastDelay && delay < time.Second+leastDelay {
		return p.announced, true
	}
	t = Time(time.Duration(byMessages).Round(time.Second))
	return t, t.Sub(byMessages) >= leastDelay
}

// acquire starts the train afresh if a and two earlier edges lie on one beat.
func (p *pulseTrain) acquire(a arrival) bool {
	strays := p.strays[:p.nStrays]
	for i := len(strays) - 1; i > 0; i-- { // the oldest first, since an edge that rings comes before its echo
		for _, middle := range strays[:i] {
			if first := strays[i]; onOneBeat(first, middle, a) {
				p.line = envelope{}
				p.accept(first)
				p.accept(middle)
				p.accept(a)
				return true
			}
		}
	}
	copy(p.strays[1:], p.strays[:])
	p.strays[0], p.nStrays = a, min(p.nStrays+1, strayPulses)
	return false
}

func onOneBeat(first, middle, last arrival) bool {
	span := last.time().Sub(first.time())
	if middle.time() <= first.time() || last.time() <= middle.time() || span > 2*pulsesMissed {
		return false
	}
	drift := float64(last.lead-first.lead) / float64(span)
	due := first.lead + time.Duration(drift*float64(middle.time().Sub(first.time())))
	return drift == clamp(drift, maxCrystalDrift) && (middle.lead-due).Abs() <= pulseGate/4
}

func (p *pulseTrain) accept(a arrival) {
	p.line.observe(a, &pulseRules)
	p.last, p.nStrays = a, 0
}
