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
	case follows:
		*l.history.Push() = l.feed.last.Interval
		l.unbroken = l.history.At(0).Start
		if l.running {
			l.state.Advance(&l.feed.last.Interval, l.feed.newest())
		}
	}
	l.imuHeard = true
	return true
}

// takeUp replaces the state by a correction, integrated up to the newest sample.
func (l *Loop) takeUp(c *Correction) {
	if c.timeline != l.timeline || !l.feed.begun || c.state.Time < l.unbroken || c.state.Time > l.feed.newest() {
		return
	}
	l.basis, l.state, l.running = *c, c.state, c.known != 0
	from := l.history.Len()
	for from > 0 && l.history.At(from-1).End > c.state.Time {
		from--
	}
	for i := from; l.running && i < l.history.Len(); i++ {
		iv := l.history.At(i)
		l.state.Advance(iv, iv.End)
	}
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
		row.Known, row.AgeS = KnownAge, row.Time.SecondsSince(l.basis.position.time)
	}
	if !l.running || !l.state.PosECEF.Add(l.state.VelECEF).Finite() {
		return row
	}

	pos, vel := l.state.Point(l.outputBody, l.feed.last.Gyro)
	var ecefToNED geo.Mat3
	row.Position, ecefToNED = geo.Locate(pos)
	bodyToNED := ecefToNED.Mul(l.state.BodyToECEF.Mat())
	row.Velocity, row.Attitude = geo.AsNED(ecefToNED.Apply(vel)), geo.EulerOf(bodyToNED)

	ahead, forecast := row.Time.SecondsSince(l.basis.state.Time), &l.basis.forecast
	row.PositionSigma = deviations(forecast.position[:], ahead)
	row.VelocitySigma = deviations(forecast.velocity[:], ahead)
	row.AttitudeSigma = forecast.attitudeSigma(&bodyToNED, ahead)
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
