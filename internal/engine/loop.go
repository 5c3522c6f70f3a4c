package engine

import (
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
	"navd/internal/ring"
)

const (
	// filterSlack is how far the filter may fall behind its horizon, and its correction
	// still be carried up to the present.
	filterSlack = 2 * time.Second

	// steadyS is the time over which readings are averaged, so that vibration is not extrapolated.
	steadyS = 0.04

	// wildFix is the lead over a running IMU at which a fix's time is not believed.
	wildFix = 10 * time.Second
)

// Loop is the fast half of the engine: it integrates each sample, and gives a solution.
type Loop struct {
	outputBody geo.Vec3
	timeline   uint32
	feed       feed
	history    *ring.Window[mech.Interval]
	unbroken   clock.Time // the history has no hole since then

	basis   Correction // the newest that was taken up
	state   mech.State
	running bool
	pending int           // intervals of the history that the state has yet to pass
	reached mech.Interval // the last that it has
	steady  mech.Interval // the recent mean readings, to extrapolate by

	imuHeard bool          // since the last fix
	imuLag   time.Duration // how far the IMU's samples have been seen to trail the fixes

	row    Solution
	hasRow bool
}

// NewLoop returns a loop that has seen no event.
func NewLoop(cfg Config) *Loop {
	return &Loop{
		outputBody: cfg.OutputBody,
		feed:       feed{axes: cfg.Axes},
		history:    ring.NewWindow[mech.Interval](historySamples(cfg.MaxDelay + filterSlack)),
	}
}

// Step takes in the next event, and a correction if there is a new one. It returns the
// row that the event gives, if any, which is valid until the next call. There is a row
// for each IMU sample, and one for each fix while the IMU is silent. Within a timeline
// their times strictly increase.
func (l *Loop) Step(ev *Event, c *Correction) *Solution {
	if ev.Timeline != l.timeline {
		*l = Loop{
			outputBody: l.outputBody, timeline: ev.Timeline, feed: feed{axes: l.feed.axes},
			history: l.history, basis: Correction{resets: l.basis.resets},
		}
	}
	sampled := ev.Kind == KindIMU && l.addSample(ev)
	if c != nil {
		l.takeUp(c)
	}
	switch {
	case sampled:
		return l.inertialRow()
	case ev.Kind == KindFix:
		return l.receiverRow(&ev.Fix)
	}
	return nil
}

func (l *Loop) addSample(ev *Event) bool {
	switch l.feed.add(&ev.IMU) {
	case unusable:
		return false
	case begins:
		l.history.Clear()
		l.running, l.unbroken = false, l.feed.newest()
		l.steady, l.reached = l.feed.last.Interval, l.feed.last.Interval
	case follows:
		iv := l.history.Push()
		*iv = l.feed.last.Interval
		l.unbroken, l.pending = l.history.At(0).Start, min(l.pending+1, l.history.Len())
		gain := min(iv.End.SecondsSince(iv.Start)/steadyS, 1)
		l.steady.Accel = l.steady.Accel.AddScaled(gain, iv.Accel.Sub(l.steady.Accel))
		l.steady.Gyro = l.steady.Gyro.AddScaled(gain, iv.Gyro.Sub(l.steady.Gyro))
	}
	l.imuHeard = true
	return true
}

// takeUp replaces the state by a correction's.
func (l *Loop) takeUp(c *Correction) {
	if c.timeline != l.timeline || !l.feed.begun || c.state.Time < l.unbroken || c.state.Time > l.feed.newest() {
		return
	}
	l.basis, l.state, l.running = *c, c.state, c.known != 0
	for l.pending = 0; l.pending < l.history.Len(); l.pending++ {
		if l.reached = *l.history.At(l.history.Len() - 1 - l.pending); l.reached.End <= c.state.Time {
			break
		}
	}
}

// stateAt returns the state at GPS time t. Where the IMU's stamps are early it has the
// samples to integrate up to that time; where they are late it must extrapolate.
func (l *Loop) stateAt(t clock.Time) mech.State {
	stamp := t.Add(clock.Seconds(l.state.LateS))
	for ; l.pending > 0 && l.state.Time < stamp; l.pending-- {
		l.reached = *l.history.At(l.history.Len() - l.pending)
		l.state.Advance(&l.reached, l.reached.End)
	}
	state, readings := l.state, &l.steady
	if stamp >= l.reached.Start && stamp <= l.reached.End {
		readings = &l.reached
	}
	if stamp != state.Time {
		state.Extrapolate(stamp.SecondsSince(state.Time), readings.Accel, readings.Gyro)
	}
	return state
}

// open starts a row at time t, unless that time has been passed.
func (l *Loop) open(t clock.Time) bool {
	if l.hasRow && t <= l.row.Time {
		return false
	}
	l.row, l.hasRow = Solution{Time: t, Resets: l.basis.resets}, true
	return true
}

func (l *Loop) inertialRow() *Solution {
	if !l.open(l.feed.newest()) {
		l.imuLag = max(l.imuLag, l.row.Time.Sub(l.feed.newest()))
		return nil
	}
	row := &l.row
	row.Waiting = WaitingLevel
	if l.basis.position.any {
		row.Known, row.AgeS = KnownAge, max(row.Time.SecondsSince(l.basis.position.time), 0)
	}
	if !l.running {
		return row
	}
	state := l.stateAt(row.Time)
	pos, vel := state.Point(l.outputBody, l.reached.Gyro)
	if !pos.Add(vel).Finite() {
		return row
	}

	var ecefToNED geo.Mat3
	row.Position, ecefToNED = geo.Locate(pos)
	bodyToNED := ecefToNED.Mul(state.BodyToECEF.Mat())
	row.Velocity, row.Attitude = geo.AsNED(ecefToNED.Apply(vel)), geo.EulerOf(bodyToNED)

	ahead, forecast := max(row.Time.SecondsSince(l.basis.state.Time)+state.LateS, 0), &l.basis.forecast
	row.PositionSigma = deviations(forecast.position[:], ahead)
	row.VelocitySigma = deviations(forecast.velocity[:], ahead)
	row.AttitudeSigma = forecast.attitudeSigma(&bodyToNED, state.Gyro.Correct(l.reached.Gyro), ahead)
	row.Known |= l.basis.known
	l.classify(row)
	return row
}

// classify sets what a row rests on and waits for.
func (l *Loop) classify(row *Solution) {
	last := &l.basis.position
	switch {
	case !row.Known.Has(KnownHorizontal):
		row.Mode, row.Waiting = ModeAttitude, WaitingFix
	case !last.any || row.AgeS > last.coastAfterS:
		row.Mode, row.Waiting = ModeCoasting, WaitingFix
	case !row.Known.Has(KnownYaw):
		row.Mode, row.Fix, row.Waiting = ModeAided, last.quality, WaitingMotion
	default:
		row.Mode, row.Fix, row.Waiting = ModeAided, last.quality, WaitingNothing
	}
}

// receiverRow passes a fix on while the IMU is silent.
func (l *Loop) receiverRow(fix *gnss.Fix) *Solution {
	heard, silence := l.imuHeard, fix.Time.Sub(l.feed.newest())
	l.imuHeard = false
	if l.feed.begun && (silence <= MaxIMUGap+l.imuLag || heard && silence > wildFix) {
		return nil
	}
	if fix.Check() != nil || !l.open(fix.Time) {
		return nil
	}
	row := &l.row
	if fix.Quality == gnss.None {
		row.Waiting = WaitingFix
		return row
	}
	row.Mode, row.Fix, row.Waiting = ModeGNSS, fix.Quality, WaitingIMU
	row.Position, row.PositionSigma = fix.Position, fix.PositionSigma
	row.Velocity, row.VelocitySigma = fix.Velocity, fix.VelocitySigma
	row.Known = KnownHorizontal | KnownAge |
		KnownHeight.when(fix.HasHeight) | KnownVelocity.when(fix.HasVelocity) | KnownVelocityDown.when(fix.HasVelocityDown)
	return row
}

func (k Known) when(condition bool) Known {
	if condition {
		return k
	}
	return 0
}
