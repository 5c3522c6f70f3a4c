package engine_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"navd/internal/engine"
	"navd/internal/sim"
)

// yardstick is one dense 21×21 F·P·Fᵀ, with preallocated matrices.
type yardstick struct{ f, p, half, out *mat.Dense }

func newYardstick() yardstick {
	const n = 21
	rng := rand.New(rand.NewPCG(21, 21))
	dense := func() *mat.Dense {
		m := mat.NewDense(n, n, nil)
		m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, m)
		return m
	}
	return yardstick{dense(), dense(), dense(), dense()}
}

func (y yardstick) nanoseconds() float64 {
	const rounds = 200
	transposed, start := y.f.T(), time.Now()
	for range rounds {
		y.half.Mul(y.f, y.p)
		y.out.Mul(y.half, transposed)
	}
	return float64(time.Since(start).Nanoseconds()) / rounds
}

// BenchmarkSample times the whole engine for each IMU sample, once aligned, at 200 Hz with
// 5 Hz fixes that are 100 ms late. Ten seconds of data take turns with the yardstick, and
// the median of their ratios is reported, so that a busy machine changes little.
func BenchmarkSample(b *testing.B) {
	for _, c := range []struct {
		name    string
		vehicle engine.Vehicle
		raw     bool
	}{{"handheld", engine.Handheld, false}, {"car", engine.Car, false}, {"car, tight", engine.Car, true}} {
		b.Run(c.name, func(b *testing.B) {
			s, events := lateCar(b, 180)
			if s.Vehicle = c.vehicle; c.raw {
				s.Raw = sim.OpenSky()
				run, err := sim.New(s)
				if err != nil {
					b.Fatal(err)
				}
				events = events[:0]
				for _, ev := range run.Events() {
					events = append(events, ev)
				}
			}
			timeEngine(b, s.Config(), events)
		})
	}
}

func timeEngine(b *testing.B, cfg engine.Config, events []engine.Event) {
	const turn = 2000 // samples
	stick, aligned := newYardstick(), len(events)/3
	var ratios []float64
	b.ReportAllocs()
	b.StopTimer()
	b.ResetTimer()
	for samples := 0; samples < b.N; {
		e, i := engine.New(cfg), 0
		for ; i < aligned; i++ {
			e.Step(&events[i])
		}
		for i < len(events) && samples < b.N {
			before, from := b.Elapsed(), samples
			b.StartTimer()
			for ; i < len(events) && samples < min(b.N, from+turn); i++ {
				if e.Step(&events[i]) != nil {
					samples++
				}
			}
			b.StopTimer()
			ratios = append(ratios, float64((b.Elapsed()-before).Nanoseconds())/float64(max(samples-from, 1))/stick.nanoseconds())
		}
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "yardsticks")
	b.ReportMetric(stick.nanoseconds(), "ns/yardstick")
}
