package analysis

import (
	"math"

	"navd/internal/geo"
)

// Figures are standard deviations. Horizontal ones and tilt are the root of the sum over two axes.
type Figures struct {
	HorizontalM   float64 `json:"horizontal_m"`
	VerticalM     float64 `json:"vertical_m"`
	VelocityMPerS float64 `json:"velocity_mps"` // all three axes
	TiltDeg       float64 `json:"tilt_deg"`
	HeadingDeg    float64 `json:"heading_deg"`
}

// Figures sums the errors up.
func (e Errors) Figures() Figures {
	root := func(variance float64) float64 { return math.Sqrt(max(variance, 0)) }
	return Figures{
		root(level(e.Position)), root(e.Position[2].Z), root(level(e.Velocity) + e.Velocity[2].Z),
		root(level(e.Attitude)) / geo.Degree, root(e.Attitude[2].Z) / geo.Degree,
	}
}

// Values returns the figures in the order of their fields.
func (f Figures) Values() [5]float64 {
	return [...]float64{f.HorizontalM, f.VerticalM, f.VelocityMPerS, f.TiltDeg, f.HeadingDeg}
}

// RadiusM returns the radius of the circle that holds the horizontal error with a probability
// (Farrell 4.9.1), for an ellipse of any shape.
func (e Errors) RadiusM(probability float64) float64 {
	const bearings, halvings, farSigmas = 64, 50, 10
	major2, minor2 := e.ellipse()
	low, high := 0.0, farSigmas*math.Sqrt(major2)
	for range halvings {
		radius, outside := (low+high)/2, 0.0
		for i := range bearings { // along each bearing of the whitened error, its length is Rayleigh's
			sin, cos := math.Sincos((float64(i) + 0.5) * math.Pi / 2 / bearings)
			outside += math.Exp(-radius*radius/2/(major2*cos*cos+minor2*sin*sin)) / bearings
		}
		if 1-outside < probability {
			low = radius
		} else {
			high = radius
		}
	}
	return high
}

// ellipse returns the variances along the axes of the horizontal error.
func (e Errors) ellipse() (major2, minor2 float64) {
	p := e.Position
	spread := math.Hypot((p[0].X-p[1].Y)/2, p[0].Y)
	return level(p)/2 + spread, max(level(p)/2-spread, 0)
}
