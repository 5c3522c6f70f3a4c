package calibrate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	minMarks         = 40  // about two for each unknown
	maxReadingMicroT = 1e6 // beyond this it is no reading, even in nT

	// The RMS tilt about the mean, above which a recording shows the vertical hard iron, and
	// above which it shows all the iron.
	rockedRad, tumbledRad = 3 * geo.Degree, 20 * geo.Degree

	minFieldMicroT, maxFieldMicroT = 15, 100 // the Earth's is 22 to 67
	minHorizontalMicroT            = 2       // the World Magnetic Model's blackout zone
	minSpread                      = 0.1     // of the field's direction about any plane
	maxMisfitShare                 = 0.1     // of the field
	maxHeadingErrorRad             = 5 * geo.Degree
	maxAxisTurnRad                 = 35 * geo.Degree // more than iron or a careless mount gives
	maxVerticalSigmaMicroT         = 2
	minFaceMarks                   = 5

	// A gap in the headings of a level fit is named above the first, and refused above the second.
	namedGapRad, maxGapRad = 30 * geo.Degree, 120 * geo.Degree

	adviceTumble = "turn it slowly through a full circle on each of its six sides"
	adviceTurn   = adviceTumble + ", or let a vehicle stand for 10 s and then take it round a level circle each way"
)

// faces are the ways that a vehicle can lie, by where up is in its body's axes.
var faces = [...]struct {
	name string
	up   geo.Vec3
}{
	{"level", geo.Vec3{Z: -1}}, {"upside down", geo.Vec3{Z: 1}},
	{"nose up", geo.Vec3{X: 1}}, {"nose down", geo.Vec3{X: -1}},
	{"left side down", geo.Vec3{Y: 1}}, {"right side down", geo.Vec3{Y: -1}},
}

// Mag is a magnetometer's calibration.
type Mag struct {
	Iron            imu.Iron
	Level           bool     // the recording only turned on the level, so the fit holds only there
	VerticalKnown   bool     // the hard iron along the vertical was found
	StrengthMicroT  float64  // of the corrected field; in a level fit, of its horizontal part
	ScatterMicroT   float64  // of the strength
	HeadingErrorRad float64  // one sigma: the fit's doubt, and the scatter across the field
	LeftOut         float64  // the share of the readings that was disturbed
	Missing         []string // orientations, in words
}

// Fit finds the iron, or says why the recording cannot show it. The axes serve to name orientations.
func (w *Swing) Fit(axes imu.Axes) (Mag, error) {
	if !slices.ContainsFunc(w.steps, func(s step) bool { return s.readings > 0 }) {
		return Mag{}, errors.New("there are no magnetometer readings: the IMU's rows need mx, my and mz, and 4 Hz or more")
	}
	f := magFit{marks: w.marks(gyroErrors{})}
	if len(f.marks) < minMarks {
		return Mag{}, errors.New("the sensor hardly turned, or its readings did not change as a field in µT does: " + adviceTurn)
	}
	change := func(i int) float64 { return f.marks[i].later.readingMicroT.Sub(f.marks[i].readingMicroT).Norm() }
	if microT := median(len(f.marks), change); microT > maxFieldMicroT {
		return Mag{}, notEarths(microT)
	}
	var upSum geo.Vec3
	for _, k := range f.marks {
		upSum = upSum.Add(k.up)
	}
	f.axes = axesAbout(upSum.Unit())
	tiltRad := math.Acos(min(upSum.Norm()/float64(len(f.marks)), 1))
	c := Mag{Level: tiltRad < tumbledRad, VerticalKnown: tiltRad > rockedRad}
	f.level = c.Level
	fresh, solved := f, false
	if !c.Level {
		solved = f.solve(w, 3, unknowns)
	} else if c.VerticalKnown { // unless braking and cornering have passed for tilt
		solved = f.solve(w, 3, atOtherSoft) && f.verticalSigmaMicroT() < maxVerticalSigmaMicroT
	}
	if c.Level && !solved {
		f, c.VerticalKnown = fresh, false
		solved = f.solve(w, 2, atRockedSoft)
	}
	if !solved {
		return Mag{}, errors.New("the readings fit no ellipsoid: away from steel and magnets, " + adviceTurn)
	}
	var kept []mark
	for i, k := range f.marks {
		if f.weights[i] > 0 {
			kept = append(kept, k)
		}
	}
	m := f.model(f.x)
	c.Iron, c.StrengthMicroT, c.ScatterMicroT = m.iron, m.strength, f.noiseMicroT[misfitStrength]
	c.LeftOut = 1 - float64(len(kept))/float64(len(f.marks))
	turnMicroT := geo.FromArray([3]float64(f.noiseMicroT[misfitTurn:])).Norm() / math.Sqrt(2*3) // of one sight on one axis
	ups := f.axes[:]
	if c.Level {
		ups = []geo.Vec3{f.marks[0].up}
	}
	c.HeadingErrorRad = math.Hypot(f.headingSigmaRad(ups), max(c.ScatterMicroT, turnMicroT)/f.horizontalMicroT())
	c.Missing = missingFaces(kept, axes)

	var err error
	if c.Level {
		c.StrengthMicroT = f.horizontalMicroT()
	}
	if follows := turnMicroT < maxMisfitShare*c.StrengthMicroT; !follows || !keepsAxes(c.Iron.Soft) {
		return Mag{}, errors.New("the field does not turn as the gyros do: check that mx, my and mz are along the IMU's x, y and z, and record away from steel and magnets")
	}
	if c.Level {
		err = c.checkLevel(&m, kept, axes)
	} else {
		err = c.checkTumble(&m, kept)
	}
	if sure := c.HeadingErrorRad < maxHeadingErrorRad; err == nil && !sure {
		err = fmt.Errorf("the fit would leave %.0f° of heading error: away from steel and magnets, %s", c.HeadingErrorRad/geo.Degree, adviceTurn)
	}
	return c, err
}

func missingFaces(marks []mark, axes imu.Axes) (names []string) {
	for _, face := range faces {
		seen := 0
		for _, k := range marks {
			if axes.ToBody(k.up).Dot(face.up) > math.Sqrt2/2 {
				seen++
			}
		}
		if seen < minFaceMarks {
			names = append(names, face.name)
		}
	}
	return names
}

func (c *Mag) checkTumble(m *model, marks []mark) error {
	var mean geo.Vec3
	var square geo.Mat3
	for i := range marks {
		u, share := marks[i].readingMicroT.Scale(1/m.strength), 1/float64(len(marks))
		mean, square = mean.AddScaled(share, u), square.AddScaled(share, geo.Outer(u, u))
	}
	// The covariance has no eigenvalue below minSpread² if this is positive definite.
	s := square.AddScaled(-1, geo.Outer(mean, mean)).AddScaled(-minSpread*minSpread, geo.Identity())
	if minor := s[0].Cross(s[1]); s[0].X <= 0 || minor.Z <= 0 || minor.Dot(s[2]) <= 0 {
		return fmt.Errorf("the sensor turned about one axis only, or too little%s: %s", c.missingNote(), adviceTumble)
	}
	return c.checkStrength(minFieldMicroT)
}

func (c *Mag) missingNote() string {
	if len(c.Missing) == 0 {
		return ""
	}
	return " (missing: " + strings.Join(c.Missing, ", ") + ")"
}

func (c *Mag) checkLevel(m *model, marks []mark, axes imu.Axes) error {
	headings := make([]float64, len(marks))
	for i := range marks {
		down := axes.ToBody(marks[i].up).Scale(-1)
		east := down.Cross(axes.ToBody(m.field(&marks[i].sight)))
		headings[i] = math.Mod(math.Atan2(east.X, east.Cross(down).X)+2*math.Pi, 2*math.Pi)
	}
	slices.Sort(headings)
	var widest float64
	var gaps []string
	for i, from := range headings {
		to := headings[(i+1)%len(headings)]
		gap := math.Mod(to-from+2*math.Pi, 2*math.Pi)
		if widest = max(widest, gap); gap > namedGapRad {
			gaps = append(gaps, fmt.Sprintf("level on magnetic headings from %.0f° to %.0f°", from/geo.Degree, to/geo.Degree))
		}
	}
	if widest > maxGapRad {
		return fmt.Errorf("the sensor did not turn a full circle (missing: %s): %s", strings.Join(gaps, ", "), adviceTurn)
	}
	c.Missing = append(gaps, c.Missing...)
	return c.checkStrength(minHorizontalMicroT)
}

func (c *Mag) checkStrength(leastMicroT float64) error {
	if c.StrengthMicroT < leastMicroT || c.StrengthMicroT > maxFieldMicroT {
		return notEarths(c.StrengthMicroT)
	}
	return nil
}

func notEarths(microT float64) error {
	return fmt.Errorf("a field of %.0f µT is not the Earth's: keep away from magnets, and give mx, my and mz in µT", microT)
}

// keepsAxes reports whether each axis stays near itself. Axes that are swapped or mirrored can
// fit well too, but a mirror's fit has the field reversed, and heading out by 180°.
func keepsAxes(soft geo.Mat3) bool {
	return min(soft[0].Unit().X, soft[1].Unit().Y, soft[2].Unit().Z) > math.Cos(maxAxisTurnRad)
}
