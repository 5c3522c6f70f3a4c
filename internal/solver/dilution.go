package solver

import (
	"math"

	"navd/internal/geo"
	"navd/internal/gnss"
)

// DOP is the dilution of precision: by how much geometry magnifies the error of a range (Farrell 8.5).
type DOP struct{ Geometric, Position, Horizontal, Vertical, Time float64 }

// Dilution returns that of the sights that are not excluded, if they settle a position.
func Dilution(view *gnss.View) (DOP, bool) {
	equations := make([]equation, 0, len(view.Sights))
	for i := range view.Sights {
		if s := &view.Sights[i]; !s.Excluded {
			up, level := math.Sincos(s.ElevationRad)
			east, north := math.Sincos(s.AzimuthRad)
			equations = append(equations, equation{slope: along(geo.Vec3{X: level * north, Y: level * east, Z: -up}), sigma: 1})
		}
	}
	e, ok := leastSquares(equations, clockAt+1)
	if !ok || len(equations) < fewest {
		return DOP{}, false
	}
	c := &e.covariance
	h, v, t := c[0][0]+c[1][1], c[2][2], c[clockAt][clockAt]
	return DOP{math.Sqrt(h + v + t), math.Sqrt(h + v), math.Sqrt(h), math.Sqrt(v), math.Sqrt(t)}, true
}
