package engine

import (
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// wildFix is the lead over a running IMU at which a fix's time is not believed.
const wildFix = 10 * time.Second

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
	if !l.basis.fill(row, &state, &l.reached, l.outputBody, max(row.Time.SecondsSince(l.basis.state.Time)+state.LateS, 0)) {
		return row
	}
	l.classify(row)
	l.odometer.advance(&l.feed.last.Interval, &state, row, l.basis.paced)
	row.Odometry = l.odometer.Odometry
	return row
}

// fill writes a state that lies the given seconds after the correction's, and reports false if
// it is not finite.
func (c *Correction) fill(row *Solution, state *mech.State, reached *mech.Interval, outputBody geo.Vec3, ahead float64) bool {
	pos, vel := state.Point(outputBody.Add(c.outputShift), reached.Gyro)
	if !pos.Add(vel).Finite() {
		return false
	}

	var ecefToNED geo.Mat3
	row.Position, ecefToNED = geo.Locate(pos)
	bodyToNED := ecefToNED.Mul(state.BodyToECEF.Mat())
	row.Velocity, row.Attitude = geo.AsNED(ecefToNED.Apply(vel)), geo.EulerOf(bodyToNED)
	row.BodyToNED = bodyToNED.Quat()
	if c.known.Has(KnownVehicle) {
		row.VehicleAttitude = geo.EulerOf(row.BodyToNED.Mul(c.vehicleToBody).Mat())
	}
	row.RateBody, row.AccelBody = state.Gyro.Correct(reached.Gyro), state.Accel.Correct(reached.Accel)

	forecast := &c.forecast
	row.PositionCov = forecast.positionCov(ahead)
	row.PositionSigma, row.VelocitySigma = deviations(row.PositionCov.Diagonal()), deviations(evaluate(forecast.velocity[:], ahead))
	row.AttitudeSigma = forecast.attitudeSigma(&bodyToNED, row.RateBody, ahead)
	row.Known |= c.known | KnownInertial
	return true
}

// classify sets what a row rests on and waits for.
func (l *Loop) classify(row *Solution) {
	last := &l.basis.position
	switch {
	case !row.Known.Has(KnownHorizontal):
		row.Mode, row.Waiting = ModeAttitude, WaitingFix
	case !last.any || row.AgeS > last.coastAfterS:
		if row.Mode, row.Waiting = ModeCoasting, WaitingFix; l.basis.unconfirmed {
			row.Waiting = WaitingConfirmation
		}
	default:
		row.Mode, row.Fix, row.Satellites, row.Waiting = ModeAided, last.quality, last.satellites, WaitingNothing
		if !row.Known.Has(KnownYaw) {
			row.Waiting = WaitingMotion
		} else if l.basis.unconfirmed {
			row.Waiting = WaitingConfirmation
		}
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
	if l.row.setFix(fix); l.row.Mode == ModeGNSS && l.wheels == nil {
		l.row.Waiting = WaitingIMU
	}
	return &l.row
}

// setFix fills an empty row with a receiver's own solution.
func (s *Solution) setFix(fix *gnss.Fix) {
	if fix.Quality == gnss.None {
		s.Waiting = WaitingFix
		return
	}
	s.Mode, s.Fix = ModeGNSS, fix.Quality
	s.Position, s.PositionSigma = fix.Position, fix.PositionSigma
	s.PositionCov, s.Satellites = geo.Diag(fix.PositionSigma.Vec().Times(fix.PositionSigma.Vec())), fix.Satellites
	s.Velocity, s.VelocitySigma = fix.Velocity, fix.VelocitySigma
	s.Known = KnownHorizontal | KnownAge |
		KnownHeight.when(fix.HasHeight) | KnownVelocity.when(fix.HasVelocity) | KnownVelocityDown.when(fix.HasVelocityDown)
}

func (k Known) when(condition bool) Known {
	if condition {
		return k
	}
	return 0
}
