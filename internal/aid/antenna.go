package aid

import (
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// A lever arm is as good as a tape measure, until the motion shows that it was guessed or
// left out.
const measuredLeverM, guessedLeverM = 0.02, 0.5

// Antenna is where the antenna sits: as declared, and with three states for the error of
// that if it is learned.
type Antenna struct {
	declared geo.Vec3
	block    ekf.Block
	expected [3]Estimate
	doubted  bool
}

// FixedAntenna returns a point that is exactly where it is declared.
func FixedAntenna(body geo.Vec3) Antenna { return Antenna{declared: body} }

// LearnAntenna adds the states to the process's filter, and starts them from what is known.
func LearnAntenna(p mech.Process, declaredBody geo.Vec3, known [3]Estimate) Antenna {
	a := Antenna{declared: declaredBody, block: p.Filter().MustAdd(ekf.Prior{Name: "lever arm", Size: 3})}
	a.startFrom(p.Filter(), known)
	return a
}

// startFrom sets the states, if there are any, to what is known.
func (a *Antenna) startFrom(f *ekf.Filter, known [3]Estimate) {
	for i := range a.block.Size() {
		a.expected[i] = known[i].Or(Estimate{Sigma: measuredLeverM})
		expect(f, a.block.State(i), a.expected[i])
	}
	a.doubted = false
}

// Body returns the lever arm from the IMU, in body axes.
func (a *Antenna) Body(p mech.Process) geo.Vec3 { return a.declared.Add(p.Filter().Vec(a.block)) }

// Error returns what has been learned, to be added to the declared arm.
func (a *Antenna) Error(p mech.Process) (e [3]Estimate) {
	for i := range a.block.Size() {
		e[i] = EstimateOf(p.Filter(), a.block.State(i))
	}
	return e
}

// Hold stops or resumes learning. A heading that is still far off would pass for a wrong arm.
func (a *Antenna) Hold(p mech.Process, held bool) { p.Filter().Hold(a.block, held) }

// Restore goes back to what was known of the arm before, and doubts the position by the difference.
func (a *Antenna) Restore(p mech.Process, known [3]Estimate) {
	was := a.Body(p)
	a.startFrom(p.Filter(), known)
	p.Unsettle(mech.Upset{PositionSigmaM: a.Body(p).Sub(was).Norm()})
}

// Review frees the arm, once, when the motion has shown it to be wrong.
func (a *Antenna) Review(p mech.Process) {
	f := p.Filter()
	for i := 0; i < a.block.Size() && !a.doubted; i++ {
		if a.doubted = refuted(f, a.block.State(i), a.expected[i]); a.doubted {
			f.Rescale(a.block, 1, guessedLeverM*guessedLeverM)
			p.Unsettle(mech.Upset{PositionSigmaM: guessedLeverM, VelocitySigmaMPerS: guessedLeverM / 5, HeadingSigmaRad: 3 * geo.Degree})
		}
	}
}

// PositionOf is Process.PositionOf for the antenna.
func (a *Antenna) PositionOf(p mech.Process, j *ekf.Jacobian) geo.Vec3 {
	if a.block.Size() == 0 {
		return p.PositionOf(a.declared, j)
	}
	toECEF := p.BodyMotion(geo.Vec3{}, j).ToECEF
	position := p.PositionOf(a.Body(p), j)
	j.Add(a.block, toECEF.Mat())
	return position
}

// VelocityOf is Process.VelocityOf for the antenna.
func (a *Antenna) VelocityOf(p mech.Process, lagS float64, j *ekf.Jacobian) (vel, perLag geo.Vec3) {
	if a.block.Size() == 0 {
		return p.VelocityOf(a.declared, lagS, j)
	}
	motion := p.BodyMotion(geo.Vec3{}, j)
	vel, perLag = p.VelocityOf(a.Body(p), lagS, j)
	j.Add(a.block, motion.ToECEF.Mat().Mul(geo.Skew(motion.Rate)))
	return vel, perLag
}
