package aid

import (
	"math"
	"math/cmplx"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// A frame of SLAM slips by slamDriftM for each √m of the way, which is 1% of 25 m, and turns
	// by slamTurnRadPerM for each metre that it slips. A second counts as idleMPerS of way.
	slamDriftM, slamTurnRadPerM, idleMPerS = 0.05, 0.8 * geo.Degree, 0.02

	// The doubt of a frame that the owner has surveyed.
	surveyedM, surveyedRad = 0.02, 0.2 * geo.Degree

	// looseYawRad is the doubt that lets the next update set the frame's yaw outright.
	looseYawRad = 1.0
)

func aboutDown(rad float64) geo.Quat { return geo.Exp(geo.Vec3{Z: rad}) }

// poseFrame ties a level frame to the Earth: the frame's point pivot lies at pivotECEF plus
// the offset. The pivot follows the vehicle, so that a drift of yaw bends the way ahead and
// leaves the way behind alone, and the linearization's arm stays short.
type poseFrame struct {
	offset, turn     ekf.Block // NED, m; and what to add to settledRad
	toNED            geo.Mat3
	pivot, pivotECEF geo.Vec3
	settledRad       float64
	time             clock.Time

	given, anchored, oriented bool
}

func (f *poseFrame) yawRad(filter *ekf.Filter) float64 { return f.settledRad + filter.Value(f.turn) }

// begin adds the states, and takes the owner's word for the frame if the process has a place.
func (f *poseFrame) begin(filter *ekf.Filter, atECEF geo.Vec3, t clock.Time, rig *sensor.PoseRig, placed bool) {
	f.offset = filter.MustAdd(ekf.Prior{Name: "pose frame offset", Size: 3, Sigma: surveyedM})
	f.turn = filter.MustAdd(ekf.Prior{Name: "pose frame yaw", Size: 1, Sigma: surveyedRad})
	_, f.toNED = geo.Locate(atECEF)
	if f.pivotECEF, f.time = atECEF, t; rig.Origin == nil || !placed {
		return
	}
	f.toNED, f.pivotECEF, f.settledRad = rig.Origin.ECEFToNED(), rig.Origin.ECEF(), rig.YawRad
	f.given, f.anchored, f.oriented = true, true, true
	f.movePivot(filter, f.toNED.Apply(atECEF.Sub(f.pivotECEF)))
}

// driftM returns the slip for each √m. A given frame that no fix can check is taken to slip
// no more than its readings scatter, so that motion capture keeps its millimetres.
// With no place at all the frame is the only reference, and is followed closely.
func (f *poseFrame) driftM(in *poseReading, s *Setting) float64 {
	if !s.Placed {
		return leastPoseM
	}
	if f.given && !s.Fixes {
		return min(math.Sqrt(in.variance), slamDriftM)
	}
	return slamDriftM
}

// follow moves the pivot to the vehicle, and lets the frame drift for the way there.
func (f *poseFrame) follow(filter *ekf.Filter, atECEF geo.Vec3, t clock.Time, driftM float64) {
	way := f.toNED.Apply(atECEF.Sub(f.pivotECEF))
	f.movePivot(filter, way)
	variance := driftM * driftM * (way.Norm() + idleMPerS*max(t.SecondsSince(f.time), 0))
	filter.Rescale(f.offset, 1, variance)
	filter.Rescale(f.turn, 1, variance*slamTurnRadPerM*slamTurnRadPerM)
	f.time = t
}

func (f *poseFrame) movePivot(filter *ekf.Filter, wayNED geo.Vec3) {
	f.settle(filter)
	f.pivot, f.pivotECEF = f.pivot.Add(aboutDown(-f.settledRad).Apply(wayNED)), f.pivotECEF.Add(f.toNED.ApplyT(wayNED))
	filter.Integrate(f.offset.State(0), f.turn, -wayNED.Y)
	filter.Integrate(f.offset.State(1), f.turn, wayNED.X)
}

// settle moves what updates have found out of the filter.
func (f *poseFrame) settle(filter *ekf.Filter) {
	f.settledRad += filter.Take(f.turn).X
	f.pivotECEF = f.pivotECEF.Add(f.toNED.ApplyT(filter.Take(f.offset)))
}

func (f *poseFrame) orient(filter *ekf.Filter, yaw Estimate) {
	f.settledRad, f.oriented = yaw.Value, true
	filter.Reset(f.turn, yaw.Sigma)
}

// anchor puts a reading's position where the process is, so loosely that the next update moves
// nothing but the frame.
func (f *poseFrame) anchor(p mech.Process, m *ekf.Measurement, in *poseReading) {
	f.pivot, f.pivotECEF, f.anchored = in.position, p.PositionOf(in.leverBody, &m.Scratch), true
	p.Filter().Reset(f.offset, snapSigmaM+10*math.Sqrt(p.Filter().Covariance(&m.Scratch, &m.Scratch).Diagonal().Norm()))
}

const (
	// The yaw is fitted to strides of fitStrideS. It is taken after leastStrides, if it is good
	// to fittedYawRad, and the fit forgets over fitMemory strides.
	fitStrideS, leastStrides, fitMemory = 1.0, 5, 30.0
	fittedYawRad                        = 8 * geo.Degree
)

// yawFit finds the yaw of a frame whose readings have no attitude, as the angle between their
// track and the process's. Without fixes only the tracks' third differences can be compared.
type yawFit struct {
	track           geo.Vec3 // in the frame
	readAt, tookAt  clock.Time
	theirs, ours    differencer
	product         complex128
	squares, weight float64
}

func (y *yawFit) add(p mech.Process, t clock.Time, atECEF geo.Vec3, toNED geo.Mat3, in *poseReading, fixes bool) (Estimate, bool) {
	if in.positions > 0 {
		y.track = in.position
	} else if y.readAt != 0 {
		y.track = y.track.AddScaled(t.SecondsSince(y.readAt), in.velocity)
	}
	if y.readAt = t; y.tookAt != 0 && t.SecondsSince(y.tookAt) < fitStrideS {
		return Estimate{}, false
	}
	if !fixes {
		atECEF = atECEF.Sub(p.Drift().PosECEF)
	}
	y.tookAt = t
	a, _, ok := y.theirs.add(t, y.track)
	b, _, _ := y.ours.add(t, toNED.Apply(atECEF))
	if fixes {
		a, b, ok = y.theirs.values[0].Sub(y.theirs.values[1]), y.ours.values[0].Sub(y.ours.values[1]), y.ours.n > 1
	}
	if !ok {
		return Estimate{}, false
	}
	const keep = 1 - 1/fitMemory
	y.product = keep*y.product + complex(a.X, -a.Y)*complex(b.X, b.Y)
	y.squares, y.weight = keep*y.squares+a.X*a.X+a.Y*a.Y+b.X*b.X+b.Y*b.Y, keep*y.weight+1
	shared, yawRad := cmplx.Polar(y.product)
	variance := (y.squares - 2*shared) / (2*y.weight - 1) / shared
	return Estimate{yawRad, 2 * fittedYawRad}, y.weight >= leastStrides && variance < fittedYawRad*fittedYawRad
}
