package calibrate

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	stepS    = 0.04   // long enough to average noise, and too short for a hand's turn to blur the field
	maxHoleS = 0.25   // the gyros bridge no longer a hole
	maxSteps = 360000 // four hours or more, in 100 MB
	gravityS = 1.5    // the time constant over which a hand's pushes cancel

	markTurnRad  = 3 * geo.Degree // between marks, so that a rest does not outweigh the turns
	cellMicroT   = 4              // nor a long time in one orientation:
	marksPerCell = 8              // only so many readings count in a cube of that side
	maxMarks     = 2000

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
	byBias, byScale geo.Mat3 // how the gyros' errors turn the fixed axes between the two
}

func (s *step) rotation(e gyroErrors) geo.Vec3 {
	measured := s.turn.Log()
	return measured.Sub(measured.Times(e.scale)).AddScaled(-s.seconds, e.biasRadPerS)
}

// follow integrates the gyros, and finds which way is up in the fixed axes. The specific force
// is smoothed there, forwards and then backwards, so that a steady drift leaves no lag.
func (w *Swing) follow(e gyroErrors) (toFixed []geo.Quat, up []geo.Vec3) {
	toFixed, up = make([]geo.Quat, len(w.steps)), make([]geo.Vec3, len(w.steps))
	q := geo.NoRotation()
	for i := range w.steps {
		s := &w.steps[i]
		q = q.Mul(geo.Exp(s.rotation(e))).Normalized()
		toFixed[i], up[i] = q, q.Apply(s.pushMPerS)
		if i > 0 && w.steps[i-1].stretch == s.stretch {
			up[i] = up[i].AddScaled(math.Exp(-s.seconds/gravityS), up[i-1])
		}
	}
	for i := len(up) - 2; i >= 0; i-- {
		if next := &w.steps[i+1]; next.stretch == w.steps[i].stretch {
			up[i] = up[i].AddScaled(math.Exp(-next.seconds/gravityS), up[i+1])
		}
	}
	return toFixed, up
}

// marks chooses readings that are spread over the orientations.
func (w *Swing) marks(e gyroErrors) (marks []mark) {
	toFixed, up := w.follow(e)
	apart := func(i, j int) float64 { return toFixed[i].Inverse().Mul(toFixed[j]).Log().Norm() }
	sightAt := func(i int) sight {
		s := &w.steps[i]
		return sight{s.readingMicroT, s.rotation(e).Scale(1 / s.seconds), s.ageS, toFixed[i].Mat()}
	}
	filled, last := map[[3]int]int{}, 0
	for i, s := range w.steps {
		r := s.readingMicroT.Scale(1.0 / cellMicroT)
		cell := [3]int{int(math.Floor(r.X)), int(math.Floor(r.Y)), int(math.Floor(r.Z))}
		if s.readings == 0 || up[i].Norm() == 0 || apart(last, i) < markTurnRad {
			continue
		}
		if last = i; filled[cell] == marksPerCell {
			continue
		}
		m, seconds := mark{sight: sightAt(i), up: toFixed[i].Inverse().Apply(up[i].Unit())}, 0.0
		for j := i + 1; j < len(w.steps) && w.steps[j].stretch == s.stretch; j++ {
			next, axes := &w.steps[j], toFixed[j].Mat()
			seconds += next.seconds
			m.byBias, m.byScale = m.byBias.AddScaled(next.seconds, axes), m.byScale.Add(axes.MulDiag(next.turn.Log()))
			if next.readings > 0 && (seconds > pairS || apart(i, j) > pairTurnRad) {
				m.later = sightAt(j)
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
