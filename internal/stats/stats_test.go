package stats

import "testing"

func TestMedian(t *testing.T) {
	for want, values := range map[float64][]float64{0: nil, 7: {7}, 2: {1e9, -5, 2}, 2.5: {4, 1, 3, 2}} {
		if got := Median(values); got != want {
			t.Errorf("the median of %v is %g, not %g", values, got, want)
		}
	}
}

func TestQuantile(t *testing.T) {
	for share, want := range map[float64]float64{0: 1, 0.24: 1, 0.25: 2, 0.5: 3, 0.99: 4, 1: 4} {
		if got := Quantile([]float64{4, 1, 3, 2}, share); got != want {
			t.Errorf("at %g it is %g, not %g", share, got, want)
		}
	}
}
