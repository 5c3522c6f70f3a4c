package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/sensor"
)

const (
	// soundingLastsS is how old a range may be at a start, and swimMPerS how fast the vehicle
	// may have gone since.
	soundingLastsS, swimMPerS = 30.0, 2.0

	// mostDilution bounds the level error for each metre of the ranges', and so refuses
	// transponders in a line.
	mostDilution = 20.0

	// A transponder within afloatM of the surface hangs from a buoy or a hull.
	afloatM = 5.0

	// geoidM is the farthest that the sea lies from the ellipsoid.
	geoidM = 110.0
)

// Soundings finds a first position from the newest range to each transponder.
type Soundings struct {
	ranges [maxBeacons]sounding
	depthM float64 // zero if unknown
}

type sounding struct {
	time   clock.Time
	ecef   geo.Vec3
	metres float64
}

// NoteDepth takes in the vehicle's depth.
func (s *Soundings) NoteDepth(metres float64) { s.depthM = metres }

// Add takes in a range. Once every transponder has answered, or one of them twice, it
// returns the transducer's position and its doubt, if three or more ranges agree on one.
func (s *Soundings) Add(r *sensor.Reading, rig *sensor.LBLRig) (at geo.Geodetic, sigmaM float64, ok bool) {
	i, metres, ok := MeanRange(r, rig)
	if !ok {
		return at, 0, false
	}
	fresh := func(o *sounding) bool { return o.metres > 0 && math.Abs(r.Time.SecondsSince(o.time)) < soundingLastsS }
	again := fresh(&s.ranges[i%maxBeacons])
	s.ranges[i%maxBeacons] = sounding{r.Time, rig.Transponders[i].Position.ECEF(), metres}

	var room [maxBeacons]sounding
	var centre geo.Vec3
	var slackM, longestM float64
	set := room[:0]
	for _, o := range s.ranges {
		if fresh(&o) {
			set, centre, longestM = append(set, o), centre.Add(o.ecef), max(longestM, o.metres)
			slackM = max(slackM, rangeUnknownM+soundSigma*o.metres+swimMPerS*r.Due().SecondsSince(o.time)/2)
		}
	}
	if len(set) < 3 || !again && len(set) < len(rig.Transponders) {
		return at, 0, false
	}
	centre = centre.Scale(1 / float64(len(set)))
	plane, axes := geo.Locate(centre)

	// Transponders lie nearly in a plane, so a mirror image fits about as well. They are
	// taken to be on the bottom, unless the ranges refute that, or the depth has them afloat
	// at sea where it would otherwise put the surface higher than any sea.
	ecef, misfitM := trilaterate(set, centre.AddScaled(-longestM, axes[2]))
	below, belowMisfitM := trilaterate(set, centre.AddScaled(longestM, axes[2]))
	under, _ := geo.Locate(below)
	over, _ := geo.Locate(ecef)
	afloat := plane.HeightM < geoidM && over.HeightM+s.depthM > geoidM && math.Abs(under.HeightM+s.depthM-plane.HeightM) < afloatM+slackM
	if belowMisfitM < slackM && (afloat || misfitM > slackM) {
		ecef, misfitM = below, belowMisfitM
	}
	dilution := levelDilution(set, ecef, axes)
	at, _ = geo.Locate(ecef)
	return at, slackM * max(dilution, 2), misfitM < slackM && dilution < mostDilution
}

// trilaterate returns the nearest position that fits the ranges best, and the RMS misfit.
func trilaterate(set []sounding, ecef geo.Vec3) (geo.Vec3, float64) {
	// The damping keeps a step finite in the transponders' plane, where height does not show.
	const steps, damping = 40, 0.03
	var squares float64
	for range steps {
		normal, pull := geo.Identity().Scale(damping), geo.Vec3{}
		squares = 0
		for _, o := range set {
			sight := ecef.Sub(o.ecef)
			u, miss := sight.Unit(), o.metres-sight.Norm()
			normal, pull, squares = normal.Add(geo.Outer(u, u)), pull.AddScaled(miss, u), squares+miss*miss
		}
		adjugate := geo.Mat3{normal[1].Cross(normal[2]), normal[2].Cross(normal[0]), normal[0].Cross(normal[1])}
		ecef = ecef.AddScaled(1/normal[0].Dot(adjugate[0]), adjugate.Apply(pull))
	}
	return ecef, math.Sqrt(squares / float64(len(set)))
}

// levelDilution returns the level error for each metre of the ranges', with the height unknown.
func levelDilution(set []sounding, ecef geo.Vec3, ecefToNED geo.Mat3) float64 {
	const known = 0.01 // keeps the height's share finite in the plane
	normal := geo.Diag(geo.Vec3{Z: known})
	for _, o := range set {
		u := ecefToNED.Apply(ecef.Sub(o.ecef).Unit())
		normal = normal.Add(geo.Outer(u, u))
	}
	north, east := normal[1].Cross(normal[2]), normal[2].Cross(normal[0])
	var spread geo.Mat3 // transponders in a line leave a circle, whatever the normal matrix says
	for _, o := range set {
		d := ecefToNED.Apply(o.ecef.Sub(set[0].ecef))
		spread = spread.Add(geo.Outer(d, d))
	}
	length := spread[0].X + spread[1].Y
	thinness := length / math.Sqrt(math.Abs(spread[0].X*spread[1].Y-spread[0].Y*spread[0].Y))
	return max(math.Sqrt((north.X+east.Y)/normal[0].Dot(north)), thinness/2)
}
