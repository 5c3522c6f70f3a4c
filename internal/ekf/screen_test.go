package ekf

import (
	"math"
	"testing"
)

// Ranges that share an unknown clock: each is judged against the mean of the others.
func TestScreenSeesThroughASharedError(t *testing.T) {
	f := New(2)
	clock := f.MustAdd(Prior{Name: "clock", Size: 1, Sigma: 1e4})
	m := NewMeasurement(6, 2)
	for _, residual := range []float64{500.5, 499.5, 530, 500, 492, 500} {
		m.Add(residual, 1).Add(clock, 1)
	}
	if _, ok := f.Test(m); !ok {
		t.Fatal("the group is refused")
	}
	if dropped := m.Screen(3, 3); dropped != 2 || m.Kept(2) || m.Kept(4) {
		t.Fatalf("dropped %d rows, want the third and the fifth", dropped)
	}
	if got, want := m.Sigmas(0), (500.5-1499.5/3)/math.Sqrt(1+1.0/3); math.Abs(got-want) > 1e-4 {
		t.Errorf("the first row is %g deviations off, want %g", got, want)
	}
	if dropped := m.Screen(10, 3); dropped != 1 {
		t.Errorf("with more room below, %d rows are dropped, want 1", dropped)
	}
}
