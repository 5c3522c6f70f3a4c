package aid

import (
	"math"

	"navd/internal/geo"
)

const (
	// fieldSpanS is the time over which readings are averaged into one measurement.
	fieldSpanS = 0.2

	// The Earth's field is 22 to 67 µT. Far outside that, a sensor is saturated or dead.
	leastFieldMicroT, greatestFieldMicroT = 10.0, 100.0

	// A reading that repeats still holds while the body has turned less than staleRad.
	staleRad = 0.5 * geo.Degree

	// A span's mean is no better than fieldFloorMicroT. Sensors filter their output, so no more
	// than independentReadings of a span's count as such. The usual scatter is a mean over
	// scatterSpans.
	fieldFloorMicroT, independentReadings, scatterSpans = 0.15, 8.0, 20.0

	// How far readings lag the gyros: the doubt at first and at best, and the limits.
	firstLagSigmaS, bestLagSigmaS, leastLagS, greatestLagS = 0.03, 0.001, -0.02, 0.15
)

// Field is the mean magnetic field over a short span, in the body's axes at its end.
type Field struct {
	MicroT    geo.Vec3
	Variance  float64 // of each axis, µT²
	Seconds   float64 // since the last
	TurnRad   float64 // of the body in that time
	Saturated bool
}

// FieldMeter averages a magnetometer's readings in axes that the gyros hold still. The
// sensor may be slower than they are, repeat itself, and lag. The lag is measured: it is
// what makes the field seem to swing while the body does.
type FieldMeter struct {
	open fieldSpan

	last      geo.Vec3 // reading
	sinceLast geo.Vec3 // the turn since it first came
	rate      geo.Vec3 // the mean over the lag
	lagS      float64
	lagInfo   float64 // what the readings have told of it, s⁻²
	scatter   float64 // the usual variance of a reading
	seconds   float64 // since the last Field
	turnRad   float64
}

// fieldSpan holds sums over the readings of a span, in the body's first axes.
type fieldSpan struct {
	bodyToFirst             geo.Quat
	seconds, n, fresh       float64
	field, byLag            geo.Vec3
	field2, byLag2, product float64
	saturated               bool
}

// Add takes in the gyros' rate over dt seconds, and the reading at their end if there is one.
// It reports a span that it has completed.
func (f *FieldMeter) Add(rateBody geo.Vec3, dt float64, readingMicroT geo.Vec3, has bool) (Field, bool) {
	s := &f.open
	if s.seconds == 0 {
		s.bodyToFirst = geo.NoRotation()
	}
	s.bodyToFirst, s.seconds = s.bodyToFirst.Mul(geo.Exp(rateBody.Scale(dt))), s.seconds+dt
	f.rate = f.rate.AddScaled(dt/max(dt, (dt+f.lagS)/2), rateBody.Sub(f.rate))
	f.sinceLast = f.sinceLast.AddScaled(dt, rateBody)
	if has {
		f.read(readingMicroT)
	}
	if s.seconds < fieldSpanS {
		return Field{}, false
	}
	return f.close()
}

func (f *FieldMeter) read(microT geo.Vec3) {
	s := &f.open
	if size := microT.Norm(); size < leastFieldMicroT || size > greatestFieldMicroT {
		s.saturated = true
		return
	}
	if microT != f.last {
		f.last, f.sinceLast = microT, geo.Vec3{}
		s.fresh++
	} else if f.sinceLast.Norm() > staleRad {
		return
	}
	now := geo.Exp(f.rate.Scale(-f.lagS).Sub(f.sinceLast)).Apply(microT)
	field, byLag := s.bodyToFirst.Apply(now), s.bodyToFirst.Apply(now.Cross(f.rate))
	s.n, s.field, s.byLag = s.n+1, s.field.Add(field), s.byLag.Add(byLag)
	s.field2, s.byLag2, s.product = s.field2+field.Dot(field), s.byLag2+byLag.Dot(byLag), s.product+field.Dot(byLag)
}

func (f *FieldMeter) close() (Field, bool) {
	s := f.open
	f.open, f.seconds, f.turnRad = fieldSpan{}, f.seconds+s.seconds, f.turnRad+s.bodyToFirst.Log().Norm()
	if s.n == 0 && !s.saturated {
		return Field{}, false
	}
	out := Field{Seconds: f.seconds, TurnRad: f.turnRad, Saturated: s.saturated}
	if f.seconds, f.turnRad = 0, 0; s.saturated {
		return out, true
	}
	const floor = fieldFloorMicroT * fieldFloorMicroT
	mean, byLag := s.field.Scale(1/s.n), s.byLag.Scale(1/s.n)
	scatter := max(s.field2-s.n*mean.Dot(mean), 0) / (3 * max(s.n-1, 1))
	f.scatter += (min(scatter, 4*f.scatter+floor) - f.scatter) / scatterSpans
	scatter = max(scatter, f.scatter)

	// Least squares, for the lag that leaves the field stillest within the span.
	count := min(max(s.fresh, 1), independentReadings)
	weight := count / s.n / (scatter + floor)
	f.lagInfo = min(f.lagInfo, 1/(bestLagSigmaS*bestLagSigmaS)) + weight*max(s.byLag2-s.n*byLag.Dot(byLag), 0)
	lagVariance := 1 / (f.lagInfo + 1/(firstLagSigmaS*firstLagSigmaS))
	lagS := math.Max(leastLagS, min(f.lagS-lagVariance*weight*(s.product-s.n*mean.Dot(byLag)), greatestLagS))
	out.MicroT = s.bodyToFirst.Inverse().Apply(mean.AddScaled(lagS-f.lagS, byLag))
	out.Variance = floor + scatter/count + lagVariance*byLag.Dot(byLag)
	f.lagS = lagS
	return out, true
}
