package allan

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

// bench makes samples at 10 Hz whose axes all have the same terms.
type bench struct {
	seed                       uint64
	seconds                    int
	white, instability, walkPS float64
	alter                      func(atS float64, s *imu.Sample) (kept bool)
}

func (b bench) play(r *Recording) (*Result, error) {
	const dt = 0.1
	random := rand.New(rand.NewPCG(b.seed, 1))
	var walks, now reading
	var flickers [6][7]float64 // Gauss-Markov processes, each 4 times slower than the last, sum to 1/f noise
	for i := range b.seconds * 10 {
		for axis := range now {
			walks[axis] += b.walkPS * math.Sqrt(dt) * random.NormFloat64()
			now[axis] = walks[axis] + b.white/math.Sqrt(dt)*random.NormFloat64()
			for k := 0; b.instability > 0 && k < len(flickers[axis]); k++ {
				keep, x := math.Exp(-1/float64(int(4)<<(2*k))), &flickers[axis][k]
				*x = keep**x + b.instability*math.Sqrt(math.Log(4)/math.Pi*(1-keep*keep))*random.NormFloat64()
				now[axis] += *x
			}
		}
		s := imu.Sample{
			Time:        clock.FromWeek(2369, clock.Seconds(float64(i)*dt)),
			AccelMPerS2: geo.Vec3{X: now[0], Y: now[1], Z: now[2] - 9.8}, GyroRadPerS: geo.Vec3{X: now[3], Y: now[4], Z: now[5]},
		}
		if b.alter == nil || b.alter(float64(i)*dt, &s) {
			r.Add(&s)
		}
	}
	return r.Finish()
}

func (b bench) result(t *testing.T) *Result {
	t.Helper()
	r, err := b.play(new(Recording))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCascadeAgreesWithTheDefinition(t *testing.T) {
	random, c := rand.New(rand.NewPCG(1, 1)), new(cascade)
	sums := []float64{0}
	for i := range 20000 {
		x := random.NormFloat64()
		c.add(&reading{x, 0.001 * float64(i)})
		sums = append(sums, sums[i]+x)
	}
	points := c.curve(1, leastFreedom)
	if last := points[len(points)-1].tauS; last != 3072 {
		t.Errorf("the curve ends at %g samples", last)
	}
	for _, p := range points {
		m, want, tolerance := int(p.tauS), 0.0, 0.1
		for i := 2 * m; i < len(sums); i++ {
			d := (sums[i] - 2*sums[i-m] + sums[i-2*m]) / p.tauS
			want += d * d / 2 / float64(len(sums)-2*m)
		}
		if m <= longestCluster {
			tolerance = 1e-9
		}
		if math.Abs(p.variance[0]/want-1) > tolerance {
			t.Errorf("white noise over %d samples: %g, want %g", m, p.variance[0], want)
		}
		if ramp := 0.001 * p.tauS / math.Sqrt2; math.Abs(math.Sqrt(p.variance[1])/ramp-1) > 1e-6 {
			t.Errorf("a ramp over %d samples: %g, want %g", m, math.Sqrt(p.variance[1]), ramp)
		}
	}
}

func TestKnownTermsAreFound(t *testing.T) {
	var worstWhite, worstWalk float64
	for seed := range uint64(20) {
		r := bench{seed: seed, seconds: 7200, white: 1e-4, walkPS: 7e-6}.result(t)
		for _, triad := range []Triad{r.Accel, r.Gyro} {
			if triad.White.Bound || triad.Walk.Bound || !triad.Instability.Bound {
				t.Errorf("seed %d: %+v", seed, triad.Terms)
			}
			worstWhite, worstWalk = max(worstWhite, math.Abs(triad.White.Value/1e-4-1)), max(worstWalk, math.Abs(triad.Walk.Value/7e-6-1))
		}
	}
	t.Logf("at worst, white noise is off by %.1f%% and the walk by %.1f%%", 100*worstWhite, 100*worstWalk)
	if worstWhite > 0.05 || worstWalk > 0.3 {
		t.Fail()
	}
}

func TestInstabilityIsFound(t *testing.T) {
	got := bench{seconds: 7200, white: 1e-4, instability: 5e-5}.result(t).Gyro
	if b := got.Instability; b.Bound || math.Abs(b.Value/5e-5-1) > 0.15 || !got.Walk.Bound {
		t.Errorf("%+v", got.Terms)
	}
}

func TestAShortRecordingOnlyBoundsTheWalk(t *testing.T) {
	for seed := range uint64(20) {
		r := bench{seed: seed, seconds: 120, white: 1e-4, walkPS: 1e-6}.result(t)
		if w := r.Gyro.Walk; !w.Bound || w.Value < 1e-6 || !strings.Contains(r.TOML(), "\n# gyro_bias_walk") {
			t.Errorf("seed %d: %+v\n%s", seed, w, r.TOML())
		}
	}
}

func TestHolesAreNamedAndNotSpanned(t *testing.T) {
	r := bench{seconds: 900, white: 1e-4, alter: func(atS float64, s *imu.Sample) bool {
		if atS > 400 {
			s.GyroRadPerS.X += 0.002
		}
		return (atS < 100.05 || atS > 100.95) && (atS < 300.05 || atS > 499.95)
	}}.result(t)
	const want = "a hole of 1 s at 100.00 s: it is closed up; a hole of 200 s at 300.00 s: no average spans it"
	if got := strings.Join(r.Warnings(), "; "); got != want || math.Abs(r.RateHz-10) > 1e-6 || !r.Gyro.Axes[0].Walk.Bound {
		t.Errorf("%s; %g Hz; %+v", got, r.RateHz, r.Gyro.Axes[0].Terms)
	}
}

func TestMotionIsRefusedWithItsTime(t *testing.T) {
	for name, move := range map[string]func(sinceS float64, s *imu.Sample){
		"tilt":  func(_ float64, s *imu.Sample) { s.AccelMPerS2.Y += 0.1 },
		"turn":  func(sinceS float64, s *imu.Sample) { s.GyroRadPerS.Z += 0.02 * max(0, 1-sinceS/3) },
		"knock": func(sinceS float64, s *imu.Sample) { s.AccelMPerS2.Z += math.Cos(10*math.Pi*sinceS) * max(0, 1-sinceS) },
	} {
		b := bench{seconds: 200, white: 1e-4, alter: func(atS float64, s *imu.Sample) bool {
			if atS > 59.95 {
				move(atS-60, s)
			}
			return true
		}}
		_, err := b.play(new(Recording))
		if err == nil || !strings.Contains(err.Error(), "moved about 60 s") {
			t.Fatalf("%s: %v", name, err)
		}
		var advised Recording
		_, advice, _ := strings.Cut(err.Error(), "--from")
		if _, unread := fmt.Sscanf(advice, "%f --to %f", &advised.FromS, &advised.ToS); unread != nil {
			t.Errorf("%s: %v", name, err)
		}
		for _, r := range []*Recording{{ToS: 58}, {FromS: 65}, &advised} {
			if _, err := b.play(r); err != nil {
				t.Errorf("%s, from %g to %g s: %v", name, r.FromS, r.ToS, err)
			}
		}
	}
}

func TestUnusableRecordingsAreExplained(t *testing.T) {
	for want, b := range map[string]bench{
		"no IMU samples":         {},
		"only 50 samples":        {seconds: 5, white: 1e-4},
		"accel x shows no noise": {seconds: 20},
		"is not a number":        {seconds: 20, white: math.NaN()},
	} {
		if _, err := b.play(new(Recording)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
