// Package geo holds vectors, rotations, the WGS-84 ellipsoid and its gravity.
//
// Angles are radians and lengths metres. A Vec3 has no frame of its own, so its
// name carries one (velECEF, leverBody). A rotation named aToB takes a vector's
// coordinates in frame a to its coordinates in frame b.
package geo

import "math"

// Degree is one degree in radians.
const Degree = math.Pi / 180

// Vec3 is a vector in three dimensions.
type Vec3 struct{ X, Y, Z float64 }

// Splat returns the vector whose three components are all s.
func Splat(s float64) Vec3 { return Vec3{s, s, s} }

// Add returns a + b.
func (a Vec3) Add(b Vec3) Vec3 { return Vec3{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

// Sub returns a − b.
func (a Vec3) Sub(b Vec3) Vec3 { return Vec3{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

// Scale returns s·a.
func (a Vec3) Scale(s float64) Vec3 { return Vec3{a.X * s, a.Y * s, a.Z * s} }

// AddScaled returns a + s·b.
func (a Vec3) AddScaled(s float64, b Vec3) Vec3 {
	return Vec3{a.X + s*b.X, a.Y + s*b.Y, a.Z + s*b.Z}
}

// Times returns the product of a and b, component by component.
func (a Vec3) Times(b Vec3) Vec3 { return Vec3{a.X * b.X, a.Y * b.Y, a.Z * b.Z} }

// Min returns the lesser of a and b, component by component.
func (a Vec3) Min(b Vec3) Vec3 { return Vec3{min(a.X, b.X), min(a.Y, b.Y), min(a.Z, b.Z)} }

// Max returns the greater of a and b, component by component.
func (a Vec3) Max(b Vec3) Vec3 { return Vec3{max(a.X, b.X), max(a.Y, b.Y), max(a.Z, b.Z)} }

// Dot returns a·b.
func (a Vec3) Dot(b Vec3) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

// Cross returns a × b.
func (a Vec3) Cross(b Vec3) Vec3 {
	return Vec3{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
}

// Norm returns the length of a.
func (a Vec3) Norm() float64 { return math.Sqrt(a.Dot(a)) }

// Unit returns a scaled to length one, or the zero vector if a is zero.
func (a Vec3) Unit() Vec3 {
	n := a.Norm()
	if n == 0 {
		return a
	}
	return a.Scale(1 / n)
}

// Array returns the components, for code that loops over axes.
func (a Vec3) Array() [3]float64 { return [3]float64{a.X, a.Y, a.Z} }

// FromArray is the inverse of Vec3.Array.
func FromArray(v [3]float64) Vec3 { return Vec3{v[0], v[1], v[2]} }

// Finite reports whether no component is NaN or infinite.
func (a Vec3) Finite() bool { return Finite(a.X) && Finite(a.Y) && Finite(a.Z) }

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// WrapAngle returns the angle in [−π, π] that points the same way as rad.
func WrapAngle(rad float64) float64 { return math.Remainder(rad, 2*math.Pi) }
