package sim

import (
	"math"

	"navd/internal/geo"
)

const (
	focus2M2 = geo.SemiMajorM*geo.SemiMajorM - geo.SemiMinorM*geo.SemiMinorM // linear eccentricity E, squared
	spin2    = geo.EarthRateRadPerS * geo.EarthRateRadPerS
)

var (
	focusM      = math.Sqrt(focus2M2)
	qSurface, _ = legendreQ(geo.SemiMinorM)
)

// legendreQ returns the function q by which the flattening's potential falls off,
// and its derivative in u.
func legendreQ(u float64) (q, dq float64) {
	z := u / focusM
	angle := math.Atan(1 / z)
	return ((1+3*z*z)*angle - 3*z) / 2, (3*z*angle - (2+3*z*z)/(1+z*z)) / focusM
}

// normalGravity returns WGS-84 normal gravity in ECEF, centrifugal part included.
// In ellipsoidal coordinates, with distance from the axis r·cos β, z = u·sin β and
// r² = u² + E², it is the gradient of the closed form
//
//	U = GM/E·atan(E/u) + ½ω²a²·q(u)/q(b)·(sin²β − ⅓) + ½ω²r²·cos²β,
//
// so no series in height is cut short.
func normalGravity(ecef geo.Vec3) geo.Vec3 {
	const bulge = spin2 * geo.SemiMajorM * geo.SemiMajorM
	half := (ecef.Dot(ecef) - focus2M2) / 2
	u2 := half + math.Sqrt(half*half+focus2M2*ecef.Z*ecef.Z)
	u, r2 := math.Sqrt(u2), u2+focus2M2
	sin := ecef.Z / u
	sin2 := sin * sin
	q, dq := legendreQ(u)

	// ∂U/∂u, and ∂U/∂β over cos β, which keeps the poles regular.
	byU := -geo.EarthGM/r2 + bulge/2*dq/qSurface*(sin2-1.0/3) + spin2*u*(1-sin2)
	byBeta := (bulge*q/qSurface - spin2*r2) * sin

	metric := u2 + focus2M2*sin2
	outward := (byU*u - byBeta*sin) / metric
	return geo.Vec3{X: outward * ecef.X, Y: outward * ecef.Y, Z: (byU*r2*sin + byBeta*u*(1-sin2)) / metric}
}
