package imu_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
)

const periodS = 0.01

// shaken returns reading k of a steady signal under a tone.
func shaken(k int, steady geo.Vec3) geo.Vec3 {
	sin, cos := math.Sincos(2 * math.Pi * 31.37 * periodS * float64(k))
	return steady.Add(geo.Vec3{X: sin, Y: cos})
}

var steadyAccel, steadyGyro = geo.Vec3{X: 1, Z: -9.8}, geo.Vec3{Y: 0.3, Z: -0.2}

// integralError sums the square of an integral's error over each ten seconds.
type integralError struct {
	open   geo.Vec3
	n      int
	square float64
}

func (e *integralError) add(miss geo.Vec3, dt float64) {
	e.open = e.open.AddScaled(dt, miss)
	if e.n++; e.n%1000 == 0 {
		e.open, e.square = geo.Vec3{}, e.square+e.open.Dot(e.open)
	}
}

// comparison holds the errors of the raw readings and of the mended ones.
type comparison struct{ raw, accel, gyro integralError }

func (c *comparison) add(rawAccel, accel, gyro geo.Vec3, dt float64) {
	c.raw.add(rawAccel.Sub(steadyAccel), dt)
	c.accel.add(accel.Sub(steadyAccel), dt)
	c.gyro.add(gyro.Sub(steadyGyro), dt)
}

func (c *comparison) shrunkTo(t *testing.T, share float64) {
	t.Helper()
	within(t, "accelerometers' error, mended over raw", math.Sqrt(c.accel.square/c.raw.square), 0, share)
	within(t, "gyros' error, mended over raw", math.Sqrt(c.gyro.square/c.raw.square), 0, share)
}

func TestRepeatsShrinkTheIntegralsError(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	var r imu.Repeats
	var c comparison
	for k, next := 0, 40; k < 50000; k++ {
		reads := 1
		if k == next {
			reads, next = 2, k+35+rng.IntN(10)
		}
		for range reads {
			accel, gyro := r.Mend(shaken(k, steadyAccel), shaken(k, steadyGyro), periodS)
			c.add(shaken(k, steadyAccel), accel, gyro, periodS)
		}
	}
	c.shrunkTo(t, 0.35)
}

func TestRepeatsLeaveOtherSignalsAlone(t *testing.T) {
	for name, index := range map[string]func(k int) int{
		"clean":             func(k int) int { return k },
		"constant":          func(int) int { return 0 },
		"constant in steps": func(k int) int { return k / 5 },
		"a rare repeat":     func(k int) int { return k - k/400 },
	} {
		var r imu.Repeats
		for k := range 3000 {
			accel, gyro := shaken(index(k), steadyAccel), shaken(index(k), steadyGyro)
			if a, g := r.Mend(accel, gyro, periodS); a != accel || g != gyro {
				t.Fatalf("%s: reading %d was changed", name, k)
			}
		}
	}
}

func TestJitterShrinksTheIntegralsError(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 9))
	var j imu.Jitter
	var c comparison
	var lateS float64
	for k := range 50000 {
		was := lateS
		lateS = 0.003 * (rng.Float64() - 0.5)
		dt := periodS + lateS - was
		accel, gyro := j.Mend(shaken(k, steadyAccel), shaken(k, steadyGyro), dt, periodS)
		c.add(shaken(k, steadyAccel), accel, gyro, dt)
	}
	c.shrunkTo(t, 0.35)
}

func TestJitterLeavesOtherSignalsAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 10))
	var even, constant imu.Jitter
	constant.Mend(steadyAccel, steadyGyro, periodS, periodS)
	for k := range 1000 {
		accel, gyro := shaken(k, steadyAccel), shaken(k, steadyGyro)
		if a, g := even.Mend(accel, gyro, periodS, periodS); a != accel || g != gyro {
			t.Fatalf("even stamps changed reading %d", k)
		}
		if a, g := constant.Mend(steadyAccel, steadyGyro, periodS*(0.5+rng.Float64()), periodS); a != steadyAccel || g != steadyGyro {
			t.Fatalf("uneven stamps changed constant reading %d", k)
		}
	}
}
