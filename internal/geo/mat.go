package geo

// Mat3 is a 3×3 matrix, as its three rows.
type Mat3 [3]Vec3

// Identity returns the unit matrix.
func Identity() Mat3 { return Diag(Splat(1)) }

// Diag returns the matrix with d on its diagonal.
func Diag(d Vec3) Mat3 { return Mat3{{X: d.X}, {Y: d.Y}, {Z: d.Z}} }

// Skew returns [v×], the matrix that takes u to v × u.
func Skew(v Vec3) Mat3 { return Mat3{{0, -v.Z, v.Y}, {v.Z, 0, -v.X}, {-v.Y, v.X, 0}} }

// Outer returns a·bᵀ.
func Outer(a, b Vec3) Mat3 { return Mat3{b.Scale(a.X), b.Scale(a.Y), b.Scale(a.Z)} }

// Apply returns m·v.
func (m Mat3) Apply(v Vec3) Vec3 { return Vec3{m[0].Dot(v), m[1].Dot(v), m[2].Dot(v)} }

// ApplyT returns mᵀ·v.
func (m Mat3) ApplyT(v Vec3) Vec3 {
	return m[0].Scale(v.X).AddScaled(v.Y, m[1]).AddScaled(v.Z, m[2])
}

// Mul returns m·b.
func (m Mat3) Mul(b Mat3) Mat3 { return Mat3{b.ApplyT(m[0]), b.ApplyT(m[1]), b.ApplyT(m[2])} }

// MulT returns m·bᵀ.
func (m Mat3) MulT(b Mat3) Mat3 { return Mat3{b.Apply(m[0]), b.Apply(m[1]), b.Apply(m[2])} }

// MulDiag returns m·diag(d).
func (m Mat3) MulDiag(d Vec3) Mat3 { return Mat3{m[0].Times(d), m[1].Times(d), m[2].Times(d)} }

// Transform returns m·c·mᵀ, the covariance c seen through m.
func (m Mat3) Transform(c Mat3) Mat3 { return m.Mul(c).MulT(m) }

// T returns the transpose.
func (m Mat3) T() Mat3 {
	return Mat3{{m[0].X, m[1].X, m[2].X}, {m[0].Y, m[1].Y, m[2].Y}, {m[0].Z, m[1].Z, m[2].Z}}
}

// Add returns m + b.
func (m Mat3) Add(b Mat3) Mat3 { return Mat3{m[0].Add(b[0]), m[1].Add(b[1]), m[2].Add(b[2])} }

// AddScaled returns m + s·b.
func (m Mat3) AddScaled(s float64, b Mat3) Mat3 {
	return Mat3{m[0].AddScaled(s, b[0]), m[1].AddScaled(s, b[1]), m[2].AddScaled(s, b[2])}
}

// Scale returns s·m.
func (m Mat3) Scale(s float64) Mat3 { return Mat3{m[0].Scale(s), m[1].Scale(s), m[2].Scale(s)} }

// Diagonal returns the entries on the diagonal.
func (m Mat3) Diagonal() Vec3 { return Vec3{m[0].X, m[1].Y, m[2].Z} }

// Trace returns the sum of the entries on the diagonal.
func (m Mat3) Trace() float64 { return m[0].X + m[1].Y + m[2].Z }
