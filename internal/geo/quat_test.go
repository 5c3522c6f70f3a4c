package geo

import (
	"math"
	"math/rand/v2"
	"testing"
)

func eulerDeg(roll, pitch, yaw float64) Euler {
	return Euler{roll * Degree, pitch * Degree, yaw * Degree}
}

func randomVec(random *rand.Rand) Vec3 {
	return Vec3{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
}

func TestFarrellRotations(t *testing.T) {
	q := eulerDeg(0, 45, 90).BodyToNED()
	nearVec(t, "example 2.5", q.Apply(Vec3{X: 50}), Vec3{0, 35.35534, -35.35534}, 1e-5)
	// Farrell's eq. D.15 is of the navigation-to-body rotation.
	nearMat(t, "its quaternion", q.Inverse().Mat(), Quat{0.65328148, 0.27059805, -0.27059805, -0.65328148}.Mat(), 1e-7)

	point, origin := Vec3{0.5, -0.25, 0}, Vec3{100, 50, -7}
	nearVec(t, "exercise 2.8", eulerDeg(0, 45, -30).BodyToNED().Apply(point).Add(origin), Vec3{100.181186, 49.606717, -7.353553}, 1e-6)
	nearVec(t, "exercise 2.8", eulerDeg(45, 45, 0).BodyToNED().Apply(point).Add(origin), Vec3{100.228553, 49.823223, -7.478553}, 1e-6)

	nearMat(t, "example D.1", eulerDeg(90, 90, 90).BodyToNED().Mat(), eulerDeg(0, 90, 0).BodyToNED().Mat(), 1e-15)
	turned := NoRotation().Mul(Exp(Vec3{Z: math.Pi / 2})).Mul(Exp(Vec3{Y: math.Pi / 2})).Mul(Exp(Vec3{X: math.Pi / 2}))
	nearMat(t, "its turns", turned.Inverse().Mat(), Quat{math.Sqrt2 / 2, 0, -math.Sqrt2 / 2, 0}.Mat(), 1e-15)
}

func TestRotationForms(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 6000 {
		axis, v := randomVec(random).Unit(), randomVec(random)
		small := math.Pow(10, -9*random.Float64())
		angle := [...]float64{small, math.Pi - small, math.Pi * random.Float64()}[i%3]
		q, k := Exp(axis.Scale(angle)), Skew(axis)
		rodrigues := Identity().AddScaled(math.Sin(angle), k).AddScaled(1-math.Cos(angle), k.Mul(k))
		nearMat(t, "Exp", q.Mat(), rodrigues, 1e-14)
		nearVec(t, "Apply", q.Apply(v), rodrigues.Apply(v), 1e-13)
		nearVec(t, "Log", q.Log(), axis.Scale(angle), 1e-14*angle)
		nearVec(t, "Log of −q", Quat{-q.W, -q.X, -q.Y, -q.Z}.Log(), axis.Scale(angle), 1e-14*angle)
		nearMat(t, "Quat", rodrigues.Quat().Mat(), rodrigues, 1e-14)
		nearMat(t, "Mul", q.Mul(Exp(v)).Mat(), rodrigues.Mul(Exp(v).Mat()), 1e-14)
	}
	nearVec(t, "Log of no rotation", NoRotation().Log(), Vec3{}, 0)
}

func TestEulerRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 2000 {
		e := eulerDeg(360*random.Float64()-180, 178*random.Float64()-89, 360*random.Float64()-180)
		got := EulerOf(e.BodyToNED().Mat())
		nearVec(t, "angles", Vec3{got.RollRad, got.PitchRad, got.YawRad}, Vec3{e.RollRad, e.PitchRad, e.YawRad}, 1e-12)
		for _, short := range []float64{0, 1e-10, 1e-8, 1e-5} { // of pointing straight up or down
			e.PitchRad = math.Copysign(math.Pi/2-short, e.PitchRad)
			m := e.BodyToNED().Mat()
			nearMat(t, "gimbal lock", EulerOf(m).BodyToNED().Mat(), m, 1e-6)
		}
	}
}

func TestMatrixProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	randomMat := func() Mat3 { return Mat3{randomVec(random), randomVec(random), randomVec(random)} }
	a, b, u, v := randomMat(), randomMat(), randomVec(random), randomVec(random)
	nearVec(t, "Mul", a.Mul(b).Apply(v), a.Apply(b.Apply(v)), 1e-13)
	nearVec(t, "ApplyT", a.ApplyT(v), a.T().Apply(v), 1e-13)
	nearMat(t, "Transform", a.Transform(b), a.Mul(b).Mul(a.T()), 1e-13)
	nearMat(t, "MulDiag", a.MulDiag(v), a.Mul(Diag(v)), 1e-13)
	nearVec(t, "Skew", Skew(u).Apply(v), u.Cross(v), 1e-13)
	nearVec(t, "Outer", Outer(u, v).Apply(a[0]), u.Scale(v.Dot(a[0])), 1e-13)
}

func TestWrapAngle(t *testing.T) {
	for deg, want := range map[float64]float64{0: 0, 179: 179, 181: -179, -181: 179, 725: 5} {
		if got := WrapAngle(deg*Degree) / Degree; math.Abs(got-want) > 1e-12 {
			t.Errorf("%g° wraps to %g°, want %g°", deg, got, want)
		}
	}
}
