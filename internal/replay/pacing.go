package replay

import (
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/record"
)

// standIn returns the row of a sample that ends a silence, when the engine has already
// given its time to a fix: that fix's row, or an empty one if the fix is from later.
func (r *run) standIn(t clock.Time) *engine.Solution {
	if r.imu == nil { // or the wheels cannot steer, and the fixes are all there is
		r.empty = r.unwritten.CarriedTo(t)
		return &r.empty
	}
	if r.unwritten.Time != t {
		r.empty = engine.Solution{Time: t, Resets: r.unwritten.Resets, Waiting: engine.WaitingIMU}
		return &r.empty
	}
	return &r.unwritten
}

// fitsBetweenSamples reports whether a row that is not an IMU sample's may stand at t.
// Each sample has its row, the first row is a sample's, and time strictly increases.
func (r *run) fitsBetweenSamples(t clock.Time) bool {
	if next := r.pace.head(); next != nil && next.Time.Sub(t) < record.TimeResolution {
		return false
	}
	if r.summary.Rows == 0 {
		return r.pace == nil
	}
	if r.imu == nil && r.pace != nil && t.Sub(r.pacedAt) <= engine.MaxIMUGap {
		return false
	}
	return t.Sub(r.summary.Last) >= record.TimeResolution
}
