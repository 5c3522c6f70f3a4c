package engine

import (
	"math"
	"slices"
	"sort"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// reckonKnotEveryS is shorter than knotEveryS, since wheels slip at once where an IMU drifts slowly.
const reckonKnotEveryS = 0.2

// reckonKnot is the encoder model at a marked instant: as filtered, and then as smoothed.
type reckonKnot struct {
	snapshot mech.EncoderSnapshot
	run      int
	resets   uint32
	known    Known
	last     bool // of its chain
	unsound  bool
}

// reckonTracer marks the reckoner as it runs.
type reckonTracer struct {
	smoother *ekf.Smoother
	knots    []reckonKnot // at the index of their mark
	run      int
}

// trace makes a knot, if one is due or forced.
func (r *reckoner) trace(forced bool) {
	t := r.tracer
	if t == nil || !r.running {
		return
	}
	if r.filter.LastMark() != ekf.NoMark {
		before := &t.knots[len(t.knots)-1]
		if since := r.time.SecondsSince(before.snapshot.Time); since == 0 || since < reckonKnotEveryS && !forced {
			return
		}
		before.last = false
	}
	var c Correction
	r.publish(&c)
	t.smoother.Mark(r.filter)
	t.knots = append(t.knots, reckonKnot{snapshot: c.reckoned.snapshot, run: t.run, resets: c.resets, known: c.known, last: true})
}

// smooth returns the knots that are sound, smoothed, the oldest first.
func (t *reckonTracer) smooth() ([]reckonKnot, error) {
	f, phi := ekf.New(capacity), ekf.NewTransition(capacity)
	var model mech.Encoder
	for i := range t.knots {
		if !t.knots[i].last {
			continue
		}
		model.Resume(f, phi, &t.knots[i].snapshot)
		err := t.smoother.Walk(ekf.Mark(i), f, func(mark ekf.Mark) {
			k := &t.knots[mark]
			model.EncoderState = k.snapshot.EncoderState
			model.Feedback()
			k.snapshot, k.known, k.unsound = model.Snapshot(), t.knots[i].known, !f.Sound()
		})
		if err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(t.knots, func(k reckonKnot) bool { return k.unsound }), nil
}

// reckonWeaver is weaver for a rig with no IMU.
type reckonWeaver struct {
	outputBody geo.Vec3
	model      mech.Encoder
	filter     *ekf.Filter
	phi        *ekf.Transition
	steps      stepMeter
	row        Solution

	knot  *reckonKnot
	next  int     // roll
	spanS float64 // to the next knot; zero if that does not follow from this one

	// The rows of both knots, and the row with which the wheels arrive at the second.
	from, to, arrived Solution
}

func newReckonWeaver(cfg *Config) *reckonWeaver {
	return &reckonWeaver{outputBody: cfg.OutputBody, filter: ekf.New(mech.EncoderStates), phi: ekf.NewTransition(mech.EncoderStates)}
}

func (w *reckonWeaver) weave(r *stretch, each func(*Solution) error) error {
	others, knots, early := r.others, r.reckonKnots, w.earlyHeadings(r)
	w.knot, w.spanS = nil, 0
	for _, note := range r.rows {
		for ; len(knots) > 0 && knots[0].snapshot.Time <= note.time; knots = knots[1:] {
			w.begin(r, knots)
		}
		resets := w.row.Resets
		if w.knot != nil {
			resets = w.knot.resets
		}
		if w.row = (Solution{Time: note.time, Waiting: WaitingFix}); note.other {
			w.row, others = others[0], others[1:]
		}
		if w.knot != nil && (!note.other || w.spanS > 0) {
			w.fill(r, &note)
		}
		for len(early) > 0 && early[len(early)-1].time < note.time {
			early = early[:len(early)-1]
		}
		if n := len(early); w.knot == nil && n > 0 && early[n-1].time.Sub(note.time) <= MaxIMUGap { // a fix's row lies between samples
			early[n-1].give(&w.row)
		}
		w.row.Resets = resets
		w.steps.note(&w.row)
		if err := each(&w.row); err != nil {
			return err
		}
	}
	return nil
}

// begin starts from the first of some knots.
func (w *reckonWeaver) begin(r *stretch, knots []reckonKnot) {
	w.knot, w.spanS = &knots[0], 0
	if !w.knot.last && len(knots) > 1 && knots[1].resets == w.knot.resets {
		to := &knots[1].snapshot
		w.spanS = to.Time.SecondsSince(w.knot.snapshot.Time)
		w.resume(r, to)
		w.rollTo(r, to.Time, &w.to)
		w.resume(r, &w.knot.snapshot)
		w.rollTo(r, w.model.Time, &w.from)
		w.rollTo(r, to.Time, &w.arrived)
	}
	w.resume(r, &w.knot.snapshot)
}

func (w *reckonWeaver) resume(r *stretch, s *mech.EncoderSnapshot) {
	w.model.Resume(w.filter, w.phi, s)
	w.next = sort.Search(len(r.rolls), func(i int) bool { return r.rolls[i].End > s.Time })
}

// rollTo advances the model to time t, and writes its pose.
func (w *reckonWeaver) rollTo(r *stretch, t clock.Time, row *Solution) {
	for w.next < len(r.rolls) && w.model.Time < t {
		roll := &r.rolls[w.next]
		if roll.drive(&w.model, min(t, roll.End)); t >= roll.End {
			w.next++
		}
	}
	w.model.Aim()
	row.setReckoned(&w.model, w.outputBody)
}

// fill makes a row, with its share of what the wheels miss the next knot by.
func (w *reckonWeaver) fill(r *stretch, note *rowNote) {
	row := &w.row
	*row = Solution{Time: note.time, AgeS: float64(note.ageS), Known: w.knot.known | KnownVehicle | note.known&KnownAge}
	if w.rollTo(r, note.time, row); w.spanS > 0 {
		u := note.time.SecondsSince(w.knot.snapshot.Time) / w.spanS
		row.Position, _ = geo.Locate(row.Position.ECEF().AddScaled(u, w.to.Position.ECEF().Sub(w.arrived.Position.ECEF())))
		row.Velocity = geo.AsNED(row.Velocity.Vec().AddScaled(u, w.to.Velocity.Vec().Sub(w.arrived.Velocity.Vec())))
		row.PositionCov = w.from.PositionCov.Scale(1-u).AddScaled(u, w.to.PositionCov)
		row.PositionSigma = deviations(row.PositionCov.Diagonal())
		reckonedHeading{
			yawRad:   row.Attitude.YawRad + u*geo.WrapAngle(w.to.Attitude.YawRad-w.arrived.Attitude.YawRad),
			sigmaRad: (1-u)*w.from.AttitudeSigma.YawRad + u*w.to.AttitudeSigma.YawRad,
		}.give(row)
	}
	if row.Mode, row.Waiting = ModeCoasting, WaitingFix; note.mode == ModeAided || note.mode == ModeGNSS {
		row.Mode, row.Fix, row.Satellites, row.Waiting = ModeAided, note.fix, note.satellites, WaitingNothing
	}
}

// reckonedHeading is that of a rig with no IMU, whose body is the vehicle.
type reckonedHeading struct {
	time             clock.Time
	yawRad, sigmaRad float64
}

func (h reckonedHeading) give(row *Solution) {
	row.Attitude.YawRad, row.AttitudeSigma.YawRad = geo.WrapAngle(h.yawRad), h.sigmaRad
	row.BodyToNED, row.VehicleAttitude, row.Known = row.Attitude.BodyToNED(), row.Attitude, row.Known|KnownYaw|KnownVehicle
	if row.Waiting == WaitingMotion {
		row.Waiting = WaitingNothing
	}
}

// earlyHeadings rolls the first knot backwards, for as long as the wheels are unbroken and
// believed. It returns the heading at each of their samples, the newest first.
func (w *reckonWeaver) earlyHeadings(r *stretch) (early []reckonedHeading) {
	if len(r.reckonKnots) == 0 {
		return nil
	}
	w.resume(r, &r.reckonKnots[0].snapshot)
	n, at := &w.model, w.model.Time
	var row Solution
	for _, roll := range slices.Backward(r.rolls[:w.next]) {
		span := roll.End.Sub(roll.Start)
		if roll.End != at || roll.jolted() || span > MaxIMUGap {
			break
		}
		n.Advance(mech.Sides{Left: -roll.Left, Right: -roll.Right}, n.Time.Add(span))
		n.Cruise(mech.Sides{Left: roll.Left, Right: roll.Right}) // for the offset of the stamps
		if row.setReckoned(n, w.outputBody); row.AttitudeSigma.YawRad > lostHeadingRad || math.IsNaN(row.Attitude.YawRad) {
			break
		}
		at = roll.Start
		early = append(early, reckonedHeading{at, row.Attitude.YawRad, row.AttitudeSigma.YawRad})
	}
	return early
}
