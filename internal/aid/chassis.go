package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// Tyres slip sideways, and the body squats and dives, by about this angle for each m/s².
const complianceSigmaRad = 0.4 * geo.Degree

// The points about which the body turns, as states of Chassis.pivots.
const (
	yawPivot   = iota // the axle that does not slide: how far ahead of the IMU
	pitchPivot        // between the axles: likewise
	rollPivot         // near the road: how far below
)

// Chassis says that a wheeled vehicle moves neither sideways nor up:
//
//	sideways = forward·(yaw + slip·lateral acceleration + skid)
//	downward = forward·(pitch + squat·forward acceleration),
//
// each at the point about which the body turns, and in axes that are fixed when the vehicle
// first drives straight. The angles of the mounting, the pivots, slip and squat are states.
type Chassis struct {
	Gate
	axes
	ground             Ground
	compliance, pivots ekf.Block
	skid               skid
	seconds            float64
}

// NewChassis adds the aid's states to the process's filter, and starts them from what is known.
func NewChassis(p mech.Process, ground Ground, known Mounting) Chassis {
	f := p.Filter()
	a := Chassis{
		ground: ground, axes: newAxes(f, known),
		compliance: f.MustAdd(ekf.Prior{Name: "slip and squat", Size: 2}),
		pivots:     f.MustAdd(ekf.Prior{Name: "pivots", Size: 3, Sigma: ground.sizeM}),
	}
	expect(f, a.compliance.State(0), known.SlipRad.Or(Estimate{Sigma: complianceSigmaRad}))
	expect(f, a.compliance.State(1), known.SquatRad.Or(Estimate{Sigma: complianceSigmaRad}))
	expect(f, a.pivots.State(yawPivot), known.AxleM.Or(Estimate{Sigma: ground.sizeM}))
	if ground.skids {
		a.skid = newSkid(f)
	}
	return a
}

// Fuse applies the constraint for the seconds up to t.
func (a *Chassis) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time, seconds float64) Result {
	motion := p.BodyMotion(geo.Vec3{}, &m.Scratch)
	if !a.found && !a.find(p.Filter(), &motion, &m.Scratch, a.ground.alignMPerS) {
		return Result{}
	}
	a.seconds = seconds
	a.follow(&motion)
	if a.ground.skids {
		a.skid.advance(p.Filter(), seconds, motion.Vel.Norm() > a.ground.alignMPerS)
		if _, ok := test(p, a, m); ok {
			a.skid.watch(p.Filter(), m)
		}
	}
	return a.Gate.Fuse(p, a, m, t)
}

// Review is for a filter whose heading has been found. It reports true if the IMU is not
// where it was on the vehicle, and then learns its place anew.
func (a *Chassis) Review(p mech.Process) (moved bool) {
	f := p.Filter()
	if !a.review(p) {
		return false
	}
	f.Rescale(a.pivots, 1, a.ground.sizeM*a.ground.sizeM)
	return true
}

// AxleBody returns the place of the axle that does not slide, relative to the IMU, and the
// vehicle's forward direction, in body axes. It reports false until the vehicle has driven.
func (a *Chassis) AxleBody(p mech.Process) (axle, forward geo.Vec3, known bool) {
	forward = a.forward(p.Filter())
	return forward.Scale(p.Filter().Value(a.pivots.State(yawPivot))), forward, a.found
}

// Linearize implements Model.
func (a *Chassis) Linearize(p mech.Process, m *ekf.Measurement) {
	f, g := p.Filter(), &a.ground
	ahead, down, pivots := a.bodyToAxes[0], a.bodyToAxes[2], f.Vec(a.pivots)

	side := p.BodyMotion(ahead.Scale(pivots.X).AddScaled(pivots.Z, down), &m.Scratch)
	speed, accel := math.Abs(ahead.Dot(side.Vel)), a.bodyToAxes.Apply(side.Accel)
	density := g.side + g.sidePerSpeed*speed + g.sidePerCornering*math.Abs(accel.Y) + g.sidePerTurn*side.Rate.Norm()
	var skidRad float64
	if g.skids {
		skidRad = f.Value(a.skid.block)
	}
	row, across := a.addRow(f, m, 0, &side, accel.Y, skidRad, density)
	row.AddVec(a.pivots, geo.Vec3{X: across.Dot(side.Rate.Cross(ahead)), Z: across.Dot(side.Rate.Cross(down))})
	if g.skids {
		row.Add(a.skid.block, -ahead.Dot(side.Vel))
	}

	heave := p.BodyMotion(ahead.Scale(pivots.Y), &m.Scratch)
	row, across = a.addRow(f, m, 1, &heave, accel.X, 0, g.down+g.downPerSpeed*speed)
	row.Add(a.pivots.State(pitchPivot), across.Dot(heave.Rate.Cross(ahead)))
}

// addRow adds the sideways (0) or the downward (1) row, and returns it with its direction.
func (a *Chassis) addRow(f *ekf.Filter, m *ekf.Measurement, i int, motion *mech.BodyMotion, load, skidRad, density float64) (ekf.Row, geo.Vec3) {
	mount, compliance, ahead := a.mount.State(i), a.compliance.State(i), a.bodyToAxes[0]
	across := a.bodyToAxes[i+1].AddScaled(-f.Value(mount)-load*f.Value(compliance)-skidRad, ahead)
	row, speed := m.Add(-across.Dot(motion.Vel), density*density/a.seconds), ahead.Dot(motion.Vel)
	row.AddAlong(across, &m.Scratch)
	row.Add(mount, -speed)
	row.Add(compliance, -speed*load)
	return row, across
}

// Recover implements Model. No skid lasts this long, so the IMU has been moved, or the
// vehicle is being carried. Its axes are found again.
func (a *Chassis) Recover(p mech.Process, _ Dispute) Outcome {
	a.lose(p.Filter())
	a.Gate = Gate{}
	return Rejected
}

// Mounting returns what has been learned, which is nothing until the vehicle has driven.
func (a *Chassis) Mounting(p mech.Process) (m Mounting) {
	if f := p.Filter(); a.found {
		m.YawRad, m.PitchRad = a.angles(f)
		m.AxleM = EstimateOf(f, a.pivots.State(yawPivot))
		m.SlipRad, m.SquatRad = EstimateOf(f, a.compliance.State(0)), EstimateOf(f, a.compliance.State(1))
	}
	return m
}
