package sim

import (
	"math"

	"navd/internal/geo"
)

// jet is a quantity with its first and second derivatives in time. Arithmetic on
// jets applies the chain rule, so derivatives are exact to rounding.
type jet struct{ v, d, dd float64 }

func (a jet) add(b jet) jet       { return jet{a.v + b.v, a.d + b.d, a.dd + b.dd} }
func (a jet) plus(c float64) jet  { return jet{a.v + c, a.d, a.dd} }
func (a jet) scale(c float64) jet { return jet{a.v * c, a.d * c, a.dd * c} }

func (a jet) mul(b jet) jet {
	return jet{a.v * b.v, a.d*b.v + a.v*b.d, a.dd*b.v + 2*a.d*b.d + a.v*b.dd}
}

// through returns f(a), given f and its two derivatives at a.v.
func (a jet) through(f, df, ddf float64) jet { return jet{f, df * a.d, df*a.dd + ddf*a.d*a.d} }

func (a jet) inverse() jet {
	r := 1 / a.v
	return a.through(r, -r*r, 2*r*r*r)
}

func (a jet) inverseSqrt() jet {
	r := 1 / math.Sqrt(a.v)
	r2 := r * r
	return a.through(r, -0.5*r*r2, 0.75*r*r2*r2)
}

func (a jet) atan() jet {
	r := 1 / (1 + a.v*a.v)
	return a.through(math.Atan(a.v), r, -2*a.v*r*r)
}

func (a jet) sincos() (sin, cos jet) {
	s, c := math.Sincos(a.v)
	return a.through(s, c, -s), a.through(c, -s, -c)
}

// vecJet is a vector with its first and second derivatives in time.
type vecJet struct{ v, d, dd geo.Vec3 }

func join(x, y, z jet) vecJet {
	return vecJet{
		geo.Vec3{X: x.v, Y: y.v, Z: z.v},
		geo.Vec3{X: x.d, Y: y.d, Z: z.d},
		geo.Vec3{X: x.dd, Y: y.dd, Z: z.dd},
	}
}

// along returns a plus a fixed vector times an amount.
func (a vecJet) along(v geo.Vec3, amount jet) vecJet {
	return vecJet{a.v.AddScaled(amount.v, v), a.d.AddScaled(amount.d, v), a.dd.AddScaled(amount.dd, v)}
}

func (a *vecJet) split() (x, y, z jet) {
	return jet{a.v.X, a.d.X, a.dd.X}, jet{a.v.Y, a.d.Y, a.dd.Y}, jet{a.v.Z, a.d.Z, a.dd.Z}
}
