package ekf_test

import (
	"math"
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
)

func TestDroppedRoomIsReusedClean(t *testing.T) {
	forProblems(t, func(q *problem) {
		b := q.block()
		q.f.Hold(b, true)
		q.f.Drop(b)
		again, ok := q.f.Add(ekf.Prior{Name: "new", Size: b.Size(), Sigma: 3})
		if !ok || again != b || q.f.Name(b.Index()) != "new" {
			t.Fatalf("dropped %v, then Add gave %v, %v", b, again, ok)
		}
		forget := identity(q.n)
		part(forget, b, b).Zero()
		q.transform(forget)
		part(q.p, b, b).Scale(9, identity(b.Size()))
		q.agree()

		observe(t, q.f, 2, 9, b.State(0))
		near(t, "estimate of the new block, which is not held", q.f.Value(b.State(0)), 1, rounding)
	})
}

func TestResetClearsAStateThatWentBad(t *testing.T) {
	f := ekf.New(2)
	good, bad := f.MustAdd(ekf.Prior{Size: 1, Sigma: 1}), f.MustAdd(ekf.Prior{Size: 1, Sigma: 1})
	for name, spoil := range map[string]func(){
		"NaN estimate":      func() { f.SetValue(bad, math.NaN()) },
		"negative variance": func() { f.Rescale(bad, 1, -100) },
		"infinite variance": func() {
			f.Rescale(bad, 1, math.Inf(1))
			f.AddNoise(good, bad, geo.Mat3{{X: math.NaN()}})
		},
	} {
		if spoil(); f.Sound() {
			t.Errorf("%s is sound", name)
		}
		f.Reset(bad, 2)
		if !f.Sound() || f.Value(bad) != 0 || f.Variance(bad) != 4 || f.At(0, 1) != 0 || f.Variance(good) != 1 {
			t.Errorf("%s outlived Reset: estimate %v, variance %v, covariance %v", name, f.Value(bad), f.Variance(bad), f.At(0, 1))
		}
	}
}

func TestRunningOutOfRoom(t *testing.T) {
	f := ekf.New(6)
	add := func(size, wantIndex int) ekf.Block {
		t.Helper()
		b, ok := f.Add(ekf.Prior{Size: size, Sigma: 1})
		if ok != (wantIndex >= 0) || ok && b.Index() != wantIndex {
			t.Fatalf("Add of %d gave %v, %v; want index %d", size, b, ok, wantIndex)
		}
		return b
	}
	const refused = -1
	first, middle, last := add(2, 0), add(1, 2), add(2, 3)
	add(2, refused)
	f.Drop(first)
	add(3, refused) // three are free, but not in a run
	f.Drop(middle)
	add(3, 0)
	if f.Drop(last); f.Len() != 3 {
		t.Errorf("Len = %d after dropping the last block, want 3", f.Len())
	}
	f.Clear()
	add(6, 0)

	defer func() {
		if recover() == nil {
			t.Error("MustAdd found room in a full filter")
		}
	}()
	f.MustAdd(ekf.Prior{Size: 1})
}

func TestCopiesAreEqualAndApart(t *testing.T) {
	forProblems(t, func(q *problem) {
		original := q.f
		q.f = ekf.New(capacity)
		q.f.MustAdd(ekf.Prior{Size: capacity, Sigma: 7})
		q.f.CopyFrom(original)
		original.Clear()
		q.agree()
	})
}

func TestAgeFollowsEachPrior(t *testing.T) {
	f := ekf.New(4)
	walk := f.MustAdd(ekf.Prior{Size: 1, Sigma: 1, Walk: 0.5})
	fast := f.MustAdd(ekf.Prior{Size: 2, Sigma: 2, TimeConstantS: 10}).State(1)
	slow := f.MustAdd(ekf.Prior{Size: 1, Sigma: 3, TimeConstantS: 40})
	f.Reset(slow, 0)
	f.AddNoise(walk, fast, geo.Mat3{{X: 1}})
	for _, b := range []ekf.Block{walk, fast, slow} {
		f.SetValue(b, 1)
	}
	for range 40 {
		f.Age(0.5)
	}
	near(t, "walk's variance", f.Variance(walk), 1+0.25*20, rounding)
	near(t, "walk's estimate", f.Value(walk), 1, 0)
	near(t, "steady variance", f.Variance(fast), 4, rounding)
	near(t, "growing variance", f.Variance(slow), 9*(1-math.Exp(-1)), rounding)
	near(t, "fast estimate", f.Value(fast), math.Exp(-2), rounding)
	near(t, "slow estimate", f.Value(slow), math.Exp(-0.5), rounding)
	near(t, "covariance", f.At(walk.Index(), fast.Index()), math.Exp(-2), rounding)
}

// A displacement since a kept position shows the velocity, and nothing of where the vehicle is.
func TestKeptPosition(t *testing.T) {
	const seconds, moved, noise = 4.0, 6.0, 0.5
	f, phi, m := ekf.New(9), ekf.NewTransition(9), ekf.NewMeasurement(1, 9)
	pos, vel := f.MustAdd(ekf.Prior{Size: 3, Sigma: 10}), f.MustAdd(ekf.Prior{Size: 3, Sigma: 1})
	kept := f.MustAdd(ekf.Prior{Size: 3, Sigma: 77})
	phi.Set(kept).AddScalar(pos, 1)
	f.Apply(phi)

	phi.Clear()
	j := phi.Set(pos)
	j.AddScalar(pos, 1)
	j.AddScalar(vel, seconds)
	f.Apply(phi)

	row := m.Add(moved, noise)
	row.AddVec(pos, geo.Vec3{Y: 1})
	row.AddVec(kept, geo.Vec3{Y: -1})
	update(t, f, m)
	const s = seconds*seconds + noise
	near(t, "S", m.Variance(0), s, rounding)
	near(t, "kept position", f.Vec(kept).Norm(), 0, rounding)
	near(t, "its variance", f.Variance(kept.State(1)), 100, rounding)

	f.Drop(kept)
	near(t, "velocity", f.Take(vel).Y, moved*seconds/s, rounding)
	near(t, "velocity once taken", f.Vec(vel).Norm(), 0, 0)
	near(t, "its variance", f.Variance(vel.State(1)), noise/s, rounding)
}

// observe measures the sum of some states.
func observe(t *testing.T, f *ekf.Filter, residual, variance float64, sum ...ekf.Block) {
	t.Helper()
	m := ekf.NewMeasurement(1, capacity)
	row := m.Add(residual, variance)
	for _, b := range sum {
		row.Add(b, 1)
	}
	update(t, f, m)
}

func update(t *testing.T, f *ekf.Filter, m *ekf.Measurement) {
	t.Helper()
	if _, ok := f.Test(m); !ok {
		t.Fatal("the measurement was refused")
	}
	f.Update(m, 1)
}
