package align_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/mech"
)

const sampleS = 0.005

var upright = geo.Vec3{Z: -geo.StandardGravity}

// sample returns interval k, with the readings at its middle.
func sample(k int, readings func(s float64) (accel, gyro geo.Vec3)) *mech.Interval {
	const period = clock.Time(sampleS * float64(time.Second))
	iv := mech.Interval{Start: clock.Time(k) * period, End: clock.Time(k+1) * period}
	iv.Accel, iv.Gyro = readings((float64(k) + 0.5) * sampleS)
	return &iv
}

func random(rng *rand.Rand, sigma float64) geo.Vec3 {
	return geo.Vec3{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}.Scale(sigma)
}

func TestLevellingAtAnyAttitudeWhileTurning(t *testing.T) {
	const toleranceRad = 1e-9
	rng := rand.New(rand.NewPCG(1, 4))
	attitudes := []geo.Vec3{{}, {X: math.Pi}, {Y: math.Pi / 2}, {Y: -math.Pi / 2}}
	for range 100 {
		attitudes = append(attitudes, random(rng, 2))
	}
	for _, attitude := range attitudes {
		start, rate := geo.Exp(attitude), random(rng, 1.5)
		accel, gyro := mech.Triad{Bias: random(rng, 0.5)}, mech.Triad{Bias: random(rng, 0.1)}
		var l align.Leveller
		k := 0
		for ; !l.Done(); k++ {
			l.Add(sample(k, func(s float64) (geo.Vec3, geo.Vec3) {
				return start.Mul(geo.Exp(rate.Scale(s))).Inverse().Apply(upright).Add(accel.Bias), rate.Add(gyro.Bias)
			}), &accel, &gyro)
		}
		miss := l.BodyToNED().Mul(start.Inverse()).Apply(geo.Vec3{Z: 1}).Sub(geo.Vec3{Z: 1}).Norm()
		if !(miss < toleranceRad) || math.Abs(float64(k)*sampleS-align.LevelSeconds) > 1.5*sampleS {
			t.Errorf("attitude %v, rate %v: tilt is %g rad off after %d samples", attitude, rate, miss, k)
		}
	}
}

func spans(seconds float64, readings func(s float64) (accel, gyro geo.Vec3)) (found []align.Span) {
	var still align.Stillness
	for k := range int(seconds / sampleS) {
		if span, ok := still.Add(sample(k, readings)); ok {
			found = append(found, span)
		}
	}
	return found
}

func TestStillnessUnderAnIdlingEngine(t *testing.T) {
	const seconds = 200.0
	rng, bias := rand.New(rand.NewPCG(1, 5)), geo.Vec3{X: 5, Y: -3, Z: 1}.Scale(geo.Degree)
	found := spans(seconds, func(s float64) (accel, gyro geo.Vec3) {
		tone := geo.Splat(math.Sin(2 * math.Pi * 26.7 * s))
		return upright.AddScaled(0.7, tone).Add(random(rng, 0.03)), bias.AddScaled(3*geo.Degree, tone).Add(random(rng, 0.5*geo.Degree))
	})
	var covered, actual, stated float64
	for _, span := range found {
		miss := span.Gyro.Sub(bias)
		covered, actual, stated = covered+span.Seconds, actual+miss.Dot(miss), stated+span.Variance.Dot(geo.Splat(1))
	}
	if covered < 0.95*seconds || covered > seconds {
		t.Errorf("spans cover %.1f s of %v", covered, seconds)
	}
	// A tone cancels better over a span than over its blocks, so the variance errs on the safe side.
	if ratio := actual / stated; !(ratio > 0.3 && ratio < 1.2) {
		t.Errorf("the means' square error is %.2f of their stated variance", ratio)
	}
}

func TestNoStillnessInAManoeuvre(t *testing.T) {
	for name, readings := range map[string]func(s float64) (accel, gyro geo.Vec3){
		"weaving": func(s float64) (geo.Vec3, geo.Vec3) { return upright, geo.Vec3{Z: 3 * geo.Degree * math.Sin(3*s)} },
		"surging": func(s float64) (geo.Vec3, geo.Vec3) { return upright.Add(geo.Vec3{X: 0.5 * math.Sin(3*s)}), geo.Vec3{} },
		"tipping steadily": func(s float64) (geo.Vec3, geo.Vec3) {
			rate := geo.Vec3{Y: 2 * geo.Degree}
			return geo.Exp(rate.Scale(-s)).Apply(upright), rate
		},
	} {
		if found := spans(20, readings); len(found) > 0 {
			t.Errorf("%s gave %d spans", name, len(found))
		}
	}
}

func TestNoSpanHoldsTheStartOfAMotion(t *testing.T) {
	for startS := 3.0; startS < 4.3; startS += 0.05 {
		found := spans(8, func(s float64) (accel, gyro geo.Vec3) {
			return upright, geo.Vec3{Z: 10 * geo.Degree * max(s-startS, 0)}
		})
		if len(found) < 2 || found[len(found)-1].Gyro != (geo.Vec3{}) {
			t.Errorf("a turn from %.2f s gave %+v", startS, found)
		}
	}
}
