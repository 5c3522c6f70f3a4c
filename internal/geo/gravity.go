package geo

import "math"

// StandardGravity is the conventional value of one g, in m/s².
const StandardGravity = 9.80665

// The even zonal harmonics of the WGS-84 level ellipsoid. The next one is worth
// 0.0001 mGal; with J2 alone gravity is up to 12 mGal off.
const (
	j2 = 1.082629821313e-3
	j4 = -2.37091120053e-6
	j6 = 6.08346498882e-9
)

// EarthRateECEF returns the Earth's rotation in rad/s.
func EarthRateECEF() Vec3 { return Vec3{Z: EarthRateRadPerS} }

// Gravity returns normal gravity, which is gravitation plus the centrifugal term,
// at an ECEF point, in ECEF axes and m/s². With s = z/r and Legendre polynomials P,
//
//	G = −GM/r² · [(1 − Σ Jₙ(a/r)ⁿ P′ₙ₊₁(s))·r̂ + Σ Jₙ(a/r)ⁿ P′ₙ(s)·ẑ].
func Gravity(ecef Vec3) Vec3 {
	const omega2 = EarthRateRadPerS * EarthRateRadPerS
	invR2 := 1 / ecef.Dot(ecef)
	s2 := ecef.Z * ecef.Z * invR2
	q := SemiMajorM * SemiMajorM * invR2
	radial := 1 - q*(j2*(7.5*s2-1.5)+
		q*(j4*((315.0/8*s2-210.0/8)*s2+15.0/8)+
			q*j6*(((3003.0/16*s2-3465.0/16)*s2+945.0/16)*s2-35.0/16)))
	axial := q * (j2*3 + q*(j4*(17.5*s2-7.5)+q*j6*((693.0/8*s2-630.0/8)*s2+105.0/8)))
	k := -EarthGM * invR2 * math.Sqrt(invR2)
	return Vec3{(k*radial + omega2) * ecef.X, (k*radial + omega2) * ecef.Y, k * (radial + axial) * ecef.Z}
}

// GravityGradient returns ∂Gravity/∂position in s⁻², for a point mass:
// GM/r³·(3uuᵀ − I) − Ω², with u = r̂. The flattening that it omits is under 0.7% of it.
func GravityGradient(ecef Vec3) Mat3 {
	const omega2 = EarthRateRadPerS * EarthRateRadPerS
	r2 := ecef.Dot(ecef)
	k := EarthGM / (r2 * math.Sqrt(r2))
	return Outer(ecef, ecef.Scale(3*k/r2)).Add(Diag(Vec3{omega2 - k, omega2 - k, -k}))
}
