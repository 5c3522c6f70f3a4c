package clock

import "time"

// envelopePoints is how many early arrivals an envelope keeps.
const envelopePoints = 32

// envelopeRules suit an envelope to one kind of clock and link.
type envelopeRules struct {
	memory   time.Duration // how far back the line rests on arrivals
	maxDrift float64       // the most that the two clocks' rates can differ
	settling time.Duration // the span over which a measured drift is as good as a guessed one

	// The past no longer holds when one arrival is sooner than the line by fall, or when
	// all are later by rise for as long as patience.
	fall, rise, patience time.Duration
}

// arrival is when the host saw an event, and by how much its clock then led the event's.
type arrival struct {
	at   Mono
	lead time.Duration
}

// envelope relates the host's clock to another whose events can be seen late but never
// early. It is the straight line under all the arrivals that lies nearest to them, so the
// least delay remains in it, and no greater delay moves it.
type envelope struct {
	points [envelopePoints]arrival // the soonest of each slot, oldest first
	n      int
	slot   time.Duration // doubles as the points fill, until they span the memory
	opened Mono          // when the newest slot began

	anchor arrival // the line passes through it
	drift  float64 // its slope: how much faster the host's clock runs

	prior     float64 // the drift before these points, and the span that it rested on
	priorSpan time.Duration

	lateSince Mono // the first of a run of arrivals that have risen
	late      bool
	soonest   arrival // of that run
}

// lead returns how far the host's clock is ahead of the other at m.
func (e *envelope) lead(m Mono) time.Duration {
	return e.anchor.lead + time.Duration(e.drift*float64(m.Sub(e.anchor.at)))
}

// excess returns how much later than the line a is.
func (e *envelope) excess(a arrival) time.Duration { return a.lead - e.lead(a.at) }

func (e *envelope) span() time.Duration { return e.points[e.n-1].at.Sub(e.points[0].at) }

// forget drops the points, and keeps the drift as a guess for the next ones.
func (e *envelope) forget(r *envelopeRules) {
	if e.n > 0 {
		*e = envelope{drift: e.drift, prior: e.drift, priorSpan: min(e.span(), r.memory/4)}
	}
}

func (e *envelope) observe(a arrival, r *envelopeRules) {
	switch excess := e.excess(a); {
	case e.n == 0:
	case excess < -r.fall:
		e.forget(r)
	case excess <= r.rise:
		e.late = false
	case !e.late:
		e.late, e.lateSince, e.soonest = true, a.at, a
		return
	default:
		if excess < e.excess(e.soonest) {
			e.soonest = a
		}
		if a.at.Sub(e.lateSince) < r.patience {
			return
		}
		a = e.soonest
		e.forget(r)
	}

	switch {
	case e.n == 0 || a.at.Sub(e.opened) >= max(e.slot, 1):
		e.makeRoom(a.at, r)
		e.n++
		e.opened = a.at
	case e.excess(a) >= e.excess(e.points[e.n-1]):
		return
	}
	e.points[e.n-1] = a
	e.fit(r)
}

// makeRoom drops the points that are too old at now, and frees a place for one more.
func (e *envelope) makeRoom(now Mono, r *envelopeRules) {
	if e.n > 0 && now.Sub(e.points[e.n-1].at) > r.memory {
		e.forget(r)
	}
	old := 0
	for old < e.n && now.Sub(e.points[old].at) > r.memory {
		old++
	}
	e.n = copy(e.points[:], e.points[old:e.n])
	if e.n < envelopePoints {
		return
	}
	longest := r.memory / envelopePoints
	if e.slot == longest {
		e.n = copy(e.points[:], e.points[1:])
		return
	}
	e.n /= 2
	for i := range e.n {
		a, b := e.points[2*i], e.points[2*i+1]
		if e.excess(b) < e.excess(a) {
			a = b
		}
		e.points[i] = a
	}
	e.slot = min(e.span()/time.Duration(e.n), longest)
}

func (e *envelope) fit(r *envelopeRules) {
	span, priorSpan := e.span().Seconds(), max(e.priorSpan, r.settling).Seconds()
	measured := clamp(e.hullSlope(), r.maxDrift)
	e.drift = e.prior + (measured-e.prior)*span*span/(span*span+priorSpan*priorSpan)
	e.anchor = e.points[0]
	for _, p := range e.points[1:e.n] {
		if e.excess(p) < 0 {
			e.anchor = p
		}
	}
}

// hullSlope returns the slope of the points' lower convex hull at the middle of their
// span. Of the lines under evenly spread points, that edge has the least summed distance.
func (e *envelope) hullSlope() float64 {
	slope := func(a, b arrival) float64 { return float64(b.lead-a.lead) / float64(max(b.at.Sub(a.at), 1)) }
	var hull [envelopePoints]arrival
	n := 0
	for _, p := range e.points[:e.n] {
		for n >= 2 && slope(hull[n-2], hull[n-1]) >= slope(hull[n-1], p) {
			n--
		}
		hull[n] = p
		n++
	}
	middle := hull[0].at.Add(e.span() / 2)
	for i := 1; i < n; i++ {
		if hull[i].at >= middle {
			return slope(hull[i-1], hull[i])
		}
	}
	return 0
}

func clamp[T float64 | time.Duration](x, limit T) T { return max(-limit, min(limit, x)) }
