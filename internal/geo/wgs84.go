package geo

import "math"

// The defining constants of WGS-84, and those derived from them.
const (
	SemiMajorM       = 6378137.0
	Flattening       = 1 / 298.257223563
	EarthRateRadPerS = 7.292115e-5
	EarthGM          = 3.986004418e14 // m³/s²
	SemiMinorM       = SemiMajorM * (1 - Flattening)
	Eccentricity2    = Flattening * (2 - Flattening)
)

// Geodetic is a position on WGS-84, with height above the ellipsoid.
type Geodetic struct{ LatRad, LonRad, HeightM float64 }

// NED is a vector in the local north, east and down axes.
type NED struct{ N, E, D float64 }

// Vec returns n as a plain vector, in the order north, east, down.
func (n NED) Vec() Vec3 { return Vec3{n.N, n.E, n.D} }

// AsNED names the components of a vector that is in north, east and down axes.
func AsNED(v Vec3) NED { return NED{v.X, v.Y, v.Z} }

// ECEF returns the position in Earth-centred, Earth-fixed axes.
func (g Geodetic) ECEF() Vec3 {
	sinLat, cosLat := math.Sincos(g.LatRad)
	sinLon, cosLon := math.Sincos(g.LonRad)
	n := SemiMajorM / math.Sqrt(1-Eccentricity2*sinLat*sinLat)
	p := (n + g.HeightM) * cosLat
	return Vec3{p * cosLon, p * sinLon, (n*(1-Eccentricity2) + g.HeightM) * sinLat}
}

// ECEFToNED returns the rotation into the local axes at g. Its rows are north,
// east and down in ECEF.
func (g Geodetic) ECEFToNED() Mat3 {
	sinLat, cosLat := math.Sincos(g.LatRad)
	sinLon, cosLon := math.Sincos(g.LonRad)
	return localAxes(sinLat, cosLat, sinLon, cosLon)
}

func localAxes(sinLat, cosLat, sinLon, cosLon float64) Mat3 {
	return Mat3{
		{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		{-sinLon, cosLon, 0},
		{-cosLat * cosLon, -cosLat * sinLon, -sinLat},
	}
}

// Locate returns the geodetic position of an ECEF point and the rotation into its
// local axes. It uses Bowring's formula twice, which is exact to a micrometre from
// the sea floor to orbit and holds at the poles, where the longitude is zero.
func Locate(ecef Vec3) (g Geodetic, ecefToNED Mat3) {
	const secondEccentricity2 = Eccentricity2 / (1 - Eccentricity2)
	p := math.Sqrt(ecef.X*ecef.X + ecef.Y*ecef.Y)
	sinLon, cosLon := 0.0, 1.0
	if p > 0 {
		sinLon, cosLon = ecef.Y/p, ecef.X/p
	}
	up, out := ecef.Z, p*(1-Eccentricity2) // tan(latitude) = up/out
	for range 2 {
		sinU, cosU := unitPair(up*(1-Flattening), out) // of the reduced latitude
		up = ecef.Z + secondEccentricity2*SemiMinorM*sinU*sinU*sinU
		out = p - Eccentricity2*SemiMajorM*cosU*cosU*cosU
	}
	sinLat, cosLat := unitPair(up, out)
	height := p*cosLat + ecef.Z*sinLat - SemiMajorM*math.Sqrt(1-Eccentricity2*sinLat*sinLat)
	g = Geodetic{math.Atan2(sinLat, cosLat), math.Atan2(sinLon, cosLon), height}
	return g, localAxes(sinLat, cosLat, sinLon, cosLon)
}

// unitPair returns the sine and cosine of the angle whose tangent is y/x.
func unitPair(y, x float64) (sin, cos float64) {
	n := math.Sqrt(x*x + y*y)
	if n == 0 {
		return 0, 1
	}
	return y / n, x / n
}
