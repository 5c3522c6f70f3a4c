package aid

import "navd/internal/geo"

// Ground is how a kind of vehicle holds to its wheels. A density is that of what a model
// leaves out, in m/s·√s.
type Ground struct {
	// The vehicle's axis is taken from the direction of travel, at alignMPerS or more.
	alignMPerS float64

	sizeM  float64 // how far the IMU may be from the axle
	trackM float64 // the usual one
	skids  bool

	// Sideways: at rest, and for each m/s, m/s² of cornering and rad/s of turning.
	side, sidePerSpeed, sidePerCornering, sidePerTurn float64

	// Vertically, where it is the suspension's travel and the bumps.
	down, downPerSpeed float64

	// Of the wheels' speed: from its coarseness, and from slip for each m/s.
	wheel, wheelPerSpeed float64

	// Above standingSigmaMPerS of doubt, only wheels can tell a crawl from a standstill.
	standingSigmaMPerS float64
}

// Car returns the ground of a vehicle that steers, and whose rear tyres hold.
func Car() Ground {
	return Ground{
		alignMPerS: 3, sizeM: 1.5, trackM: 1.55,
		side: 0.014, sidePerSpeed: 0.0003, sidePerCornering: 0.02,
		down: 0.015, downPerSpeed: 0.0007,
		wheel: 0.05, wheelPerSpeed: 0.002,
		standingSigmaMPerS: 2,
	}
}

// Rover returns the ground of a slow robot that may skid, reverse and turn on the spot.
func Rover() Ground {
	return Ground{
		alignMPerS: 0.2, sizeM: 0.4, trackM: 0.55, skids: true,
		side: 0.01, sidePerSpeed: 0.015, sidePerTurn: 0.05,
		down: 0.02, downPerSpeed: 0.04,
		wheel: 0.02, wheelPerSpeed: 0.03,
		standingSigmaMPerS: 0.08,
	}
}

// straightRadPerS is the rate of turn below which the IMU travels the way that the axle does.
const straightRadPerS = 4 * geo.Degree
