package geo

import "math"

// Quat is a rotation as a Hamilton unit quaternion, scalar first.
type Quat struct{ W, X, Y, Z float64 }

// NoRotation returns the rotation that changes nothing.
func NoRotation() Quat { return Quat{W: 1} }

// seriesLimitRad2 is the squared angle below which Exp's series is exact to rounding.
const seriesLimitRad2 = 1e-3

// Exp returns the rotation by |v| radians about v.
func Exp(v Vec3) Quat {
	a2 := v.Dot(v)
	var c, s float64 // cos(a/2) and sin(a/2)/a
	if a2 < seriesLimitRad2 {
		c = 1 - a2*(1.0/8-a2*(1.0/384-a2*(1.0/46080)))
		s = 0.5 - a2*(1.0/48-a2*(1.0/3840-a2*(1.0/645120)))
	} else {
		a := math.Sqrt(a2)
		s, c = math.Sincos(a / 2)
		s /= a
	}
	return Quat{c, s * v.X, s * v.Y, s * v.Z}
}

// Log returns the shortest rotation vector whose Exp is q.
func (q Quat) Log() Vec3 {
	v := Vec3{q.X, q.Y, q.Z}
	n := v.Norm()
	if n == 0 {
		return v
	}
	return v.Scale(math.Copysign(2*math.Atan2(n, math.Abs(q.W))/n, q.W))
}

// Mul returns q ⊗ r: the rotation r, then q.
func (q Quat) Mul(r Quat) Quat {
	return Quat{
		q.W*r.W - q.X*r.X - q.Y*r.Y - q.Z*r.Z,
		q.W*r.X + q.X*r.W + q.Y*r.Z - q.Z*r.Y,
		q.W*r.Y - q.X*r.Z + q.Y*r.W + q.Z*r.X,
		q.W*r.Z + q.X*r.Y - q.Y*r.X + q.Z*r.W,
	}
}

// Inverse returns the opposite rotation.
func (q Quat) Inverse() Quat { return Quat{q.W, -q.X, -q.Y, -q.Z} }

// Normalized returns q scaled to length one.
func (q Quat) Normalized() Quat {
	s := 1 / math.Sqrt(q.W*q.W+q.X*q.X+q.Y*q.Y+q.Z*q.Z)
	return Quat{q.W * s, q.X * s, q.Y * s, q.Z * s}
}

// Apply returns v rotated by q.
func (q Quat) Apply(v Vec3) Vec3 {
	u := Vec3{q.X, q.Y, q.Z}
	t := u.Cross(v).Scale(2)
	return v.AddScaled(q.W, t).Add(u.Cross(t))
}

// Mat returns the matrix that rotates as q does.
func (q Quat) Mat() Mat3 {
	w, x, y, z := q.W, q.X, q.Y, q.Z
	return Mat3{
		{1 - 2*(y*y+z*z), 2 * (x*y - w*z), 2 * (x*z + w*y)},
		{2 * (x*y + w*z), 1 - 2*(x*x+z*z), 2 * (y*z - w*x)},
		{2 * (x*z - w*y), 2 * (y*z + w*x), 1 - 2*(x*x+y*y)},
	}
}

// Quat returns the quaternion of the rotation matrix m. It pivots on the largest
// component, since the trace form (Farrell eq. D.15) fails near 180°.
func (m Mat3) Quat() Quat {
	xx, yy, zz := m[0].X, m[1].Y, m[2].Z
	var q Quat
	switch trace := xx + yy + zz; max(trace, xx, yy, zz) {
	case trace:
		q = Quat{1 + trace, m[2].Y - m[1].Z, m[0].Z - m[2].X, m[1].X - m[0].Y}
	case xx:
		q = Quat{m[2].Y - m[1].Z, 1 + xx - yy - zz, m[0].Y + m[1].X, m[0].Z + m[2].X}
	case yy:
		q = Quat{m[0].Z - m[2].X, m[0].Y + m[1].X, 1 - xx + yy - zz, m[1].Z + m[2].Y}
	default:
		q = Quat{m[1].X - m[0].Y, m[0].Z + m[2].X, m[1].Z + m[2].Y, 1 - xx - yy + zz}
	}
	return q.Normalized()
}

// Euler is an attitude relative to north, east and down: yaw, then pitch, then roll.
type Euler struct{ RollRad, PitchRad, YawRad float64 }

// BodyToNED returns the rotation from the body's axes to north, east and down.
func (e Euler) BodyToNED() Quat {
	return Exp(Vec3{Z: e.YawRad}).Mul(Exp(Vec3{Y: e.PitchRad})).Mul(Exp(Vec3{X: e.RollRad}))
}

// gimbalLockCos is the cosine of pitch below which roll and yaw are one turn.
const gimbalLockCos = 1e-9

// EulerOf returns the angles of a body-to-NED matrix, with roll and yaw in
// [−π, π]. Pointing straight up or down, the whole turn is given as yaw.
func EulerOf(bodyToNED Mat3) Euler {
	m := &bodyToNED
	cosPitch := math.Sqrt(m[2].Y*m[2].Y + m[2].Z*m[2].Z)
	pitch := math.Atan2(-m[2].X, cosPitch)
	if cosPitch < gimbalLockCos {
		return Euler{0, pitch, math.Atan2(-m[0].Y, m[1].Y)}
	}
	return Euler{math.Atan2(m[2].Y, m[2].Z), pitch, math.Atan2(m[1].X, m[0].X)}
}
