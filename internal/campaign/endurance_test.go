package campaign

import (
	"flag"
	"math"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/ekf"
	"navd/internal/engine"
	"navd/internal/sim"
)

var hours = flag.Float64("hours", 0.2, "how long TestEndurance drives")

// soundCovariance checks the covariance, and returns the least eigenvalue of its correlations.
// States of no variance, which are not being estimated, are left out.
func soundCovariance(t *testing.T, f *ekf.Filter) float64 {
	t.Helper()
	c := mat.NewSymDense(f.Len(), nil)
	for i := range f.Len() {
		c.SetSym(i, i, 1)
		for j := range f.Len() {
			scale := math.Sqrt(f.At(i, i)) * math.Sqrt(f.At(j, j))
			if !(math.Abs(f.At(i, j)-f.At(j, i)) <= 1e-12*scale && math.Abs(f.At(i, j)) <= scale*(1+1e-12)) {
				t.Fatalf("%s and %s: covariances %g and %g, with deviations whose product is %g", f.Name(i), f.Name(j), f.At(i, j), f.At(j, i), scale)
			}
			if scale > 0 {
				c.SetSym(i, j, f.At(i, j)/scale)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(c, false) {
		t.Fatal("the covariance has no eigenvalues")
	}
	return eigen.Values(nil)[0]
}

func heapBytes() int64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

// nees is the mean of squared errors over stated variances, for each of the quantities.
type nees struct {
	mean [len(quantities)]float64
	rows float64
}

func (n *nees) add(s score) {
	n.rows++
	for i, m := range s {
		n.mean[i] += (m.err*m.err/(m.sigma*m.sigma) - n.mean[i]) / n.rows
	}
}

// A car drives round its town, and loses GNSS for 10 s in every five minutes.
func TestEndurance(t *testing.T) {
	const (
		alignedS, inspectEveryS = 60, 60
		parts                   = 4 // each is judged alone, so that a slow decay shows
		mostGrowthBytes         = 64 << 10
	)
	s := rigs[0].scenario(1)
	s.DurationS = alignedS + *hours*3600
	outage := sim.Outage(200, 10)
	outage.EveryS = 300
	s.Faults = []sim.Fault{outage}
	run, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	filter, loop := engine.NewFilter(s.Config()), engine.NewLoop(s.Config())
	var byPart [parts]nees
	var firstHeap, growth int64
	var resets uint32
	nextS, leastEigenvalue := float64(alignedS), 1.0
	for _, ev := range run.Events() {
		row := loop.Step(&ev, filter.Step(&ev))
		if row != nil && !finite(row) {
			t.Fatalf("a row is not finite: %+v", *row)
		}
		if row == nil || row.Time.SecondsSince(s.Start) < nextS || nextS >= s.DurationS {
			continue
		}
		truth := run.Truth(row.Time)
		byPart[int(parts*(nextS-alignedS)/(s.DurationS-alignedS))].add(scoreRow(row, &truth))
		if resets = row.Resets; int(nextS)%inspectEveryS == 0 {
			audit, _ := filter.Audit()
			leastEigenvalue = min(leastEigenvalue, soundCovariance(t, audit.Filter))
			if firstHeap == 0 {
				firstHeap = heapBytes()
			}
			growth = max(growth, heapBytes()-firstHeap)
		}
		nextS++
	}
	t.Logf("%g h: least eigenvalue of the correlations %.2g, %d resets, a heap of %d bytes grew by %d", *hours, leastEigenvalue, resets, firstHeap, growth)
	if leastEigenvalue <= 0 || resets > 0 || growth > mostGrowthBytes {
		t.Error("want a positive covariance, no reset and a flat heap")
	}
	// The fixes' error wanders for minutes, so a short run has few independent samples of it.
	// The height has fewest: it is one number, and its quarters of a day scatter from 0.7 to 1.8.
	slack := 0.7 / *hours
	factors := [len(quantities)]float64{1.5 + slack, 2.2 + slack, 1.5 + slack, 1.5 + slack, 1.5 + slack}
	for i, n := range byPart {
		t.Logf("part %d: NEES of position, height, velocity, tilt and heading %.2f", i+1, n.mean)
		for j, mean := range n.mean {
			if factor := factors[j]; !(mean > 1/(factor*factor) && mean < factor) {
				t.Errorf("part %d: NEES of %s %.2f, want %.2f to %.2f", i+1, quantities[j].name, mean, 1/(factor*factor), factor)
			}
		}
	}
}
