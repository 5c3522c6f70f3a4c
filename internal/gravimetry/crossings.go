package gravimetry

import (
	"math"

	"navd/internal/geo"
)

const (
	// Lines cross if they meet at over 20°, within crossingHeightM of one height, and are not
	// parts of one turn.
	crossingSine, crossingHeightM, crossingApartM = 0.34, 150.0, 5000.0
)

// Crossing is a place that the track passes twice. The smoother does not know of it, so the
// difference there is a check.
type Crossing struct {
	LatDeg         float64 `json:"lat"`
	LonDeg         float64 `json:"lon"`
	FirstKm        float64 `json:"first_km"` // the distances flown
	SecondKm       float64 `json:"second_km"`
	DifferenceMGal float64 `json:"difference_mgal"` // second − first, vertical
	SigmaMGal      float64 `json:"sigma_mgal"`      // of that, if the two errors are independent
}

// flatten returns the points' offsets from the first, in its north, east and down axes.
func flatten(points []Point) []geo.Vec3 {
	origin, toNED := points[0].Place.ECEF(), points[0].Place.ECEFToNED()
	flat := make([]geo.Vec3, len(points))
	for i, p := range points {
		flat[i] = toNED.Apply(p.Place.ECEF().Sub(origin))
	}
	return flat
}

func findCrossings(points []Point) []Crossing {
	flat, found := flatten(points), []Crossing{}
	for j := 1; j < len(points); j++ {
		if points[j].DistanceM == points[j-1].DistanceM {
			continue
		}
		b := flat[j].Sub(flat[j-1])
		for i := 1; points[j].DistanceM-points[i].DistanceM > crossingApartM; i++ {
			a, between := flat[i].Sub(flat[i-1]), flat[j-1].Sub(flat[i-1])
			area := a.Cross(b).Z
			alongA, alongB := between.Cross(b).Z/area, between.Cross(a).Z/area
			if !(alongA >= 0 && alongA < 1 && alongB >= 0 && alongB < 1) || math.Abs(area) < crossingSine*a.Norm()*b.Norm() ||
				math.Abs(points[i].Place.HeightM-points[j].Place.HeightM) > crossingHeightM {
				continue
			}
			firstM, first := partWay(points[i-1:], alongA)
			secondM, second := partWay(points[j-1:], alongB)
			place, _ := geo.Locate(points[i-1].Place.ECEF().Scale(1-alongA).AddScaled(alongA, points[i].Place.ECEF()))
			found = append(found, Crossing{
				LatDeg: place.LatRad / geo.Degree, LonDeg: place.LonRad / geo.Degree, FirstKm: firstM / 1e3, SecondKm: secondM / 1e3,
				DifferenceMGal: second - first, SigmaMGal: math.Hypot(points[i].SigmaMGal.D, points[j].SigmaMGal.D),
			})
		}
	}
	return found
}

// partWay returns the distance and the vertical disturbance at a share of the way between two points.
func partWay(p []Point, share float64) (distanceM, downMGal float64) {
	return p[0].DistanceM + share*(p[1].DistanceM-p[0].DistanceM), p[0].MGal.D + share*(p[1].MGal.D-p[0].MGal.D)
}
