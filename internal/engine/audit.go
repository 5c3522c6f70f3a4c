package engine

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
)

// Audited is the state of the filter, for an analysis of its errors.
type Audited struct {
	Time    clock.Time
	PosECEF geo.Vec3
	Filter  *ekf.Filter // valid until the next Step

	// The errors of the body's origin, in ECEF axes.
	Position, Velocity, Attitude ekf.Jacobian
}

// NewAuditedFilter is NewFilter with a ledger for each hypothesis.
func NewAuditedFilter(cfg Config, newLedger func(capacity int) *ekf.Ledger) *Filter {
	f := NewFilter(cfg)
	if f.noIMU != nil {
		f.noIMU.reckoner.filter.Keep(newLedger(capacity))
		return f
	}
	for _, filter := range f.estimator.filters {
		filter.Keep(newLedger(capacity))
	}
	return f
}

// Audit returns the leading hypothesis, and reports false while it has no position.
func (f *Filter) Audit() (a Audited, placed bool) {
	if f.noIMU != nil {
		return f.noIMU.reckoner.audit()
	}
	e := &f.estimator
	ins := &e.leader().ins
	a.Time, a.PosECEF, a.Filter = ins.Time, ins.PosECEF, ins.Filter()
	a.Position.AddScalar(ins.Position, 1)
	a.Velocity.AddScalar(ins.Velocity, 1)
	a.Attitude.AddScalar(ins.Attitude, 1)
	return a, e.running() && e.phase != tiltOnly
}

func (r *reckoner) audit() (a Audited, placed bool) {
	if !r.running {
		return a, false
	}
	n := &r.model
	a.Time, a.PosECEF, a.Filter = n.Time, n.PositionOf(geo.Vec3{}, &a.Position), r.filter
	n.VelocityOf(geo.Vec3{}, 0, &a.Velocity)
	axes := n.LevelToECEF.Mat().T() // ahead, right, down
	a.Attitude.AddColumn(n.Heading, axes[2])
	a.Attitude.Add(n.Slope, geo.Mat3{axes[1], axes[0]}.T())
	return a, true
}
