package engine

import (
	"navd/internal/clock"
	"navd/internal/geo"
)

// stepReachS is the longest time without a position across which a step is still measured.
const stepReachS = 2.0

// stepMeter measures how far the rows step at a reset.
type stepMeter struct {
	last   Step
	resets uint32
	open   bool // a reset has been counted, and no position has been given since

	// Of the last row with a position.
	time     clock.Time
	position geo.Geodetic
	velocity geo.NED
	yawRad   float64
	known    Known
}

// note takes in each row, and gives it the size of the last reset.
func (m *stepMeter) note(row *Solution) {
	if row.Resets != m.resets {
		m.resets, m.open, m.last = row.Resets, true, Step{}
	}
	if row.Known.Has(KnownHorizontal) {
		if m.open {
			m.last, m.open = m.measure(row), false
		}
		m.time, m.position, m.velocity, m.yawRad, m.known = row.Time, row.Position, row.Velocity, row.Attitude.YawRad, row.Known
	}
	row.LastReset = m.last
}

func (m *stepMeter) measure(row *Solution) (s Step) {
	both, dt := m.known&row.Known, row.Time.SecondsSince(m.time)
	if !both.Has(KnownHorizontal) || dt < 0 || dt > stepReachS {
		return s
	}
	moved := row.Position.ECEFToNED().Apply(row.Position.ECEF().Sub(m.position.ECEF()))
	if s.StepNED = geo.AsNED(moved.AddScaled(-dt, m.velocity.Vec())); !both.Has(KnownHeight) {
		s.StepNED.D = 0
	}
	if both.Has(KnownYaw) {
		s.YawRad = geo.WrapAngle(row.Attitude.YawRad - m.yawRad - dt*row.BodyToNED.Apply(row.RateBody).Z)
	}
	return s
}
