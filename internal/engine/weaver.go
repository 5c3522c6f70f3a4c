package engine

import (
	"sort"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/mech"
)

// knotReachS is how far before the first knot of a stretch, or after any, a row can be made.
const knotReachS = 2 * knotEveryS

// meanReading is an interval without its slopes.
type meanReading struct {
	end         clock.Time
	accel, gyro geo.Vec3
}

// after returns the index of the first sample that ends after t.
func (r *stretch) after(t clock.Time) int {
	return sort.Search(len(r.samples), func(i int) bool { return r.samples[i].end > t })
}

func (r *stretch) interval(i int) mech.Interval {
	s := &r.samples[i]
	return mech.Interval{Start: r.samples[max(i-1, 0)].end, End: s.end, Accel: s.accel, Gyro: s.gyro}
}

// integrate advances a state from sample i until it has reached a stamp, or the samples end.
// It returns the next sample's index, and leaves the last interval in reached.
func (r *stretch) integrate(state *mech.State, i int, stamp clock.Time, reached *mech.Interval) int {
	for ; i < len(r.samples) && state.Time < stamp; i++ {
		if *reached = r.interval(i); i > 1 {
			before := r.interval(i - 1)
			reached.Follow(&before)
		}
		state.Advance(reached, reached.End)
	}
	return i
}

// weaver makes the rows between knots. It integrates from each knot, and spreads what it misses
// the next one by over the way there, so that position, velocity and attitude have no step.
type weaver struct {
	cfg      *Config
	odometer odometer
	steps    stepMeter
	row      Solution

	basis   Correction // the knot, with a forecast that leads to the next
	state   mech.State
	next    int
	reached mech.Interval

	spanS                      float64
	missPos, missVel, missTurn geo.Vec3
	missLateS                  float64
}

func (w *weaver) weave(r *stretch, each func(*Solution) error) error {
	instant := func(k int) clock.Time { return r.knots[k].state.Time.Add(-clock.Seconds(r.knots[k].state.LateS)) }
	others, k, sample := r.others, -1, 0
	for _, note := range r.rows {
		for k+1 < len(r.knots) && (k < 0 || instant(k+1) <= note.time) {
			k++
			w.begin(r, k)
		}
		w.row = Solution{Time: note.time, Resets: w.basis.resets, Waiting: WaitingLevel}
		if note.other {
			w.row, others = others[0], others[1:]
			w.row.Resets = w.basis.resets
		} else if k >= 0 && max(note.time.SecondsSince(instant(k)), instant(k).SecondsSince(note.time)) < knotReachS {
			for r.samples[sample].end < note.time {
				sample++
			}
			own := r.interval(sample)
			w.fill(r, &note, &own)
		}
		w.steps.note(&w.row)
		if err := each(&w.row); err != nil {
			return err
		}
	}
	return nil
}

// begin starts from knot k.
func (w *weaver) begin(r *stretch, k int) {
	from := &r.knots[k]
	w.basis, w.state, w.next = from.Correction, from.state, r.after(from.state.Time)
	w.reached, w.spanS = r.interval(max(w.next-1, 0)), knotEveryS
	w.missPos, w.missVel, w.missTurn, w.missLateS = geo.Vec3{}, geo.Vec3{}, geo.Vec3{}, 0
	if !from.leads {
		return
	}
	to, arrived := &r.knots[k+1], from.state
	r.integrate(&arrived, w.next, to.state.Time, &mech.Interval{})
	w.spanS = to.state.Time.SecondsSince(from.state.Time)
	w.missPos, w.missVel = to.state.PosECEF.Sub(arrived.PosECEF), to.state.VelECEF.Sub(arrived.VelECEF)
	w.missTurn = to.state.BodyToECEF.Mul(arrived.BodyToECEF.Inverse()).Log()
	w.missPos = w.missPos.Add(to.state.BodyToECEF.Apply(to.outputShift.Sub(from.outputShift)))
	w.missLateS = to.state.LateS - from.state.LateS
	_, ecefToNED := geo.Locate(from.state.PosECEF)
	accelNED := ecefToNED.Apply(to.state.VelECEF.Sub(from.state.VelECEF)).Scale(1 / w.spanS)
	w.basis.forecast = from.underWay(accelNED)
	w.basis.forecast.leadTo(new(to.underWay(accelNED)), w.spanS)
}

func (w *weaver) fill(r *stretch, note *rowNote, own *mech.Interval) {
	sinceS := max(note.time.SecondsSince(w.basis.state.Time)+w.state.LateS, 0)
	stamp := note.time.Add(clock.Seconds(w.state.LateS + w.missLateS*min(sinceS/(w.spanS-w.missLateS), 1)))
	w.next = r.integrate(&w.state, w.next, stamp, &w.reached)
	state, aheadS := w.state, max(stamp.SecondsSince(w.basis.state.Time), 0)
	state.Extrapolate(stamp.SecondsSince(state.Time), w.reached.Accel, w.reached.Gyro)

	u := min(aheadS/w.spanS, 1) // a cubic that has both misses at its end
	state.PosECEF = state.PosECEF.AddScaled(u*u*(3-2*u), w.missPos).AddScaled(u*u*(u-1)*w.spanS, w.missVel)
	state.VelECEF = state.VelECEF.AddScaled(6*u*(1-u)/w.spanS, w.missPos).AddScaled(u*(3*u-2), w.missVel)
	state.BodyToECEF = geo.Exp(w.missTurn.Scale(u)).Mul(state.BodyToECEF)

	row := &w.row
	if !w.basis.fill(row, &state, &w.reached, w.cfg.OutputBody, aheadS) {
		return
	}
	row.Known, row.AgeS = row.Known|note.known&KnownAge, float64(note.ageS)
	switch {
	case !row.Known.Has(KnownHorizontal):
		row.Mode, row.Waiting = ModeAttitude, WaitingFix
	case note.mode == ModeAided:
		row.Mode, row.Fix, row.Satellites, row.Waiting = ModeAided, note.fix, note.satellites, WaitingNothing
		if !row.Known.Has(KnownYaw) {
			row.Waiting = WaitingMotion
		}
	default:
		row.Mode, row.Waiting = ModeCoasting, WaitingFix
	}
	w.odometer.advance(own, &state, row, w.basis.paced)
	row.Odometry = w.odometer.Odometry
}
