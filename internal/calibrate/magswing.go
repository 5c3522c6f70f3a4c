package calibrate

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	stepS        = 0.04   // long enough to average noise, and too short for a hand's turn to blur the field
	maxHoleS     = 0.25   // the gyros bridge no longer a hole
	maxSteps     = 360000 // four hours or more
	gravitySteps = 100    // to each side, over which a hand's pushes cancel

	markTurnRad, markSteps = 3 * geo.Degree, 25 // between marks; those at rest show the gyros' bias
	cellMicroT             = 4                  // so that a long time in one orientation does not outweigh the others,
	marksPerCell           = 8                  // only so many readings count in a cube of that side
	maxMarks               = 2000

	// A mark is compared with the field when it has turned this far, or this much later.
	pairTurnRad, pairS = 60 * geo.Degree, 4
)

// Swing collects a recording in which a magnetometer is turned about. The zero value is empty.
type Swing struct {
	steps []step
	open  step // holds sums until it is closed
	last  clock.Time
	begun bool
}

// step is the samples of about stepS, in the sensor's axes at its end.
type step struct {
	seconds       float64
	turn          geo.Quat // to the axes at its start
	pushMPerS     geo.Vec3 // the integral of specific force
	readingMicroT geo.Vec3 // the mean
	readings      int
	ageS          float64 // of that mean
	stretch       int     // counts the holes before it
}

// Add takes the next sample. It ignores what follows the first four hours.
func (w *Swing) Add(s *imu.Sample) {
	o, dt := &w.open, s.Time.SecondsSince(w.last)
	joins := w.begun && dt > 0 && dt <= maxHoleS
	w.last, w.begun = s.Time, true
	if !joins || len(w.steps) == maxSteps {
		*o = step{turn: geo.NoRotation(), stretch: o.stretch + 1}
		return
	}
	turn := geo.Exp(s.GyroRadPerS.Scale(dt))
	o.seconds, o.turn = o.seconds+dt, o.turn.Mul(turn)
	o.pushMPerS = turn.Inverse().Apply(o.pushMPerS).AddScaled(dt, s.AccelMPerS2)
	o.ageS += float64(o.readings) * dt
	if s.HasMag && s.MagMicroT != (geo.Vec3{}) && s.MagMicroT.Norm() < maxReadingMicroT {
		o.readingMicroT, o.readings = o.readingMicroT.Add(s.MagMicroT), o.readings+1
	}
	if o.seconds >= stepS {
		share := 1 / float64(max(o.readings, 1))
		o.readingMicroT, o.ageS = o.readingMicroT.Scale(share), o.ageS*share
		w.steps = append(w.steps, *o)
		*o = step{turn: geo.NoRotation(), stretch: o.stretch}
	}
}

// gyroErrors are what is taken from a rate: the bias, and the rate times the scale.
type gyroErrors struct{ biasRadPerS, scale geo.Vec3 }

// sight is a reading, and how the sensor lay then.
type sight struct {
	readingMicroT, rateRadPerS geo.Vec3
	ageS                       float64
	toFixed                    geo.Mat3 // into axes that the gyros hold still
}

// mark is a sight that the fit uses, with a later one to compare it with.
type mark struct {
	sight
	later           sight
	up              geo.Vec3 // in the sensor's axes
	upByBias        geo.Mat3 // its slope by the accelerometers' bias
	byBias, byScale geo.Mat3 // how the gyros' errors turn the fixed axes between the two
}

func (s *step) rotation(e gyroErrors) geo.Vec3 {
	measured := s.turn.Log()
	return measured.Sub(measured.Times(e.scale)).AddScaled(-s.seconds, e.biasRadPerS)
}

// follow integrates the gyros.
func (w *Swing) follow(e gyroErrors) []geo.Quat {
	toFixed, q := make([]geo.Quat, len(w.steps)), geo.NoRotation()
	for i := range w.steps {
		q = q.Mul(geo.Exp(w.steps[i].rotation(e))).Normalized()
		toFixed[i] = q
	}
	return toFixed
}

// upAt returns up in the sensor's axes at step i, and its slope by the accelerometers' bias. It
// sums the specific force in the fixed axes, alike before and after, so that a drift leaves no lag.
func (w *Swing) upAt(i int, toFixed []geo.Quat) (up geo.Vec3, byBias geo.Mat3) {
	for j := max(i-gravitySteps, 0); j <= min(i+gravitySteps, len(w.steps)-1); j++ {
		if s := &w.steps[j]; s.stretch == w.steps[i].stretch {
			weight := 1 + math.Cos(math.Pi*float64(j-i)/gravitySteps)
			axes := toFixed[i].Inverse().Mul(toFixed[j]).Mat()
			up, byBias = up.AddScaled(weight, axes.Apply(s.pushMPerS)), byBias.AddScaled(-weight*s.seconds, axes)
		}
	}
	return up.Unit(), byBias.Scale(1 / up.Norm())
}

// marks chooses readings that are spread over the orientations.
func (w *Swing) marks(e gyroErrors) (marks []mark) {
	toFixed := w.follow(e)
	apart := func(i, j int) float64 { return toFixed[i].Inverse().Mul(toFixed[j]).Log().Norm() }
	sightAt := func(i int) sight {
		s := &w.steps[i]
		return sight{s.readingMicroT, s.rotation(e).Scale(1 / s.seconds), s.ageS, toFixed[i].Mat()}
	}
	filled, last := map[[3]int]int{}, 0
	for i, s := range w.steps {
		r := s.readingMicroT.Scale(1.0 / cellMicroT)
		cell := [3]int{int(math.Floor(r.X)), int(math.Floor(r.Y)), int(math.Floor(r.Z))}
		if s.readings == 0 || s.pushMPerS == (geo.Vec3{}) || i-last < markSteps && apart(last, i) < markTurnRad {
			continue
		}
		if last = i; filled[cell] == marksPerCell {
			continue
		}
		m, seconds := mark{sight: sightAt(i)}, 0.0
		for j := i + 1; j < len(w.steps) && w.steps[j].stretch == s.stretch; j++ {
			next, axes := &w.steps[j], toFixed[j].Mat()
			seconds += next.seconds
			m.byBias, m.byScale = m.byBias.AddScaled(next.seconds, axes), m.byScale.Add(axes.MulDiag(next.turn.Log()))
			if next.readings > 0 && (seconds > pairS || apart(i, j) > pairTurnRad) {
				m.later = sightAt(j)
				m.up, m.upByBias = w.upAt(i, toFixed)
				marks = append(marks, m)
				filled[cell]++
				break
			}
		}
	}
	count := min(len(marks), maxMarks)
	for i := range count {
		marks[i] = marks[i*len(marks)/count]
	}
	return marks[:count]
}
