package conformance_test

import (
	"math"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/emu"
)

const dialRadPerS = 2 * math.Pi

// dial turns both vectors once a second, so that each reading tells when it was measured.
// Its rates cross 100°/s, where an ICM-42688 freezes unless its driver prevents it.
var dial = emu.SignalFunc(func(from, to clock.Mono) imu.Sample {
	sin, cos := math.Sincos(dialRadPerS * float64(from+to) / 2e9)
	hand := geo.Vec3{X: cos, Y: sin}
	return imu.Sample{AccelMPerS2: hand.Scale(7 * emu.G), GyroRadPerS: hand.Scale(900 * emu.Degree), MagMicroT: pose.MagMicroT}
})

// between returns the seconds from one position of the dial's hand to another.
func between(a, b geo.Vec3) float64 { return math.Atan2(a.Cross(b).Z, a.Dot(b)) / dialRadPerS }

// expectEven holds readings of the dial to one for each true period, with the two sensors
// in step.
func (r *run) expectEven(readings []imu.Reading, trueHz float64) {
	r.Helper()
	period := 1 / trueHz
	for i := 1; i < len(readings); i++ {
		got := readings[i]
		if step := between(readings[i-1].GyroRadPerS, got.GyroRadPerS) / period; math.Abs(step-1) > 0.1 {
			r.Fatalf("reading %d of %d came %.2f periods after the one before", i, len(readings), step)
		}
		if lag := between(got.AccelMPerS2, got.GyroRadPerS) / period; math.Abs(lag) > 1 {
			r.Fatalf("in reading %d of %d the accelerometer lags the gyro by %.2f periods", i, len(readings), lag)
		}
	}
}

func TestNoSampleLostOrRepeated(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		for name, c := range map[string]struct {
			hz, rateError float64
			room          int
		}{"1kHz": {1000, 0, 256}, "1kHz fast": {1000, 0.02, 256}, "204Hz": {200, 0.02, 256}, "little room": {200, -0.02, 3}} {
			t.Run(name, func(t *testing.T) {
				const span = 5 * time.Second
				r := rig.open(t, dial, imu.Opts{RateHz: c.hz})
				r.SetRateError(c.rateError)
				r.start().room = c.room
				r.takeWhole(settle)
				readings := r.takeWhole(span)
				trueHz := rig.nominalHz(t, imu.Opts{RateHz: c.hz}) * (1 + c.rateError)
				r.expectEven(readings, trueHz)
				if want := span.Seconds() * trueHz; math.Abs(float64(len(readings))/want-1) > 0.005 {
					t.Errorf("%d readings, want %.0f", len(readings), want)
				}
			})
		}
	})
}

func TestHoldsWhatItSays(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, dial, imu.Opts{}).start()
		readings := r.takeWhole(settle)
		r.Sleep(r.period() * time.Duration(r.info.Holds*3/4))
		r.room = 8 // so that most have to wait
		r.expectEven(append(readings, r.takeWhole(2*time.Second)...), r.info.RateHz)
	})
}

func TestOverflowIsReportedAndSurvived(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, dial, imu.Opts{RateHz: 1000}).start()
		before := r.takeWhole(settle)
		r.Sleep(600 * time.Millisecond)
		after, losses := r.take(settle)
		if !losses.Broken {
			t.Error("the overflow was not reported")
		}
		r.expectEven(after, r.info.RateHz)
		gap := math.Mod(1+between(before[len(before)-1].GyroRadPerS, after[0].GyroRadPerS), 1)*r.info.RateHz - 1
		if losses.Lost != 0 && math.Abs(float64(losses.Lost)-gap) > 2 {
			t.Errorf("%d samples were said to be lost, and %.0f were", losses.Lost, gap)
		}
		r.expectEven(append(after, r.takeWhole(settle)...), r.info.RateHz)
	})
}

func TestASlowBusLosesNothingInSilence(t *testing.T) {
	r := rig{connect: rigs[1].connect}.open(t, dial, imu.Opts{RateHz: 1000}).start()
	if err := r.I2C().SetSpeed(100 * physic.KiloHertz); err != nil {
		t.Fatal(err)
	}
	if _, losses := r.take(3 * time.Second); !losses.Broken {
		t.Error("144 kbit/s of samples went through a bus of 100 kHz")
	}
}

func TestDataReadyPulsesForEachSample(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, dial, imu.Opts{DataReady: true}).start()
		r.takeWhole(settle)
		for ok := true; ok; {
			_, ok = r.WaitEdge(0)
		}
		const edges = 100
		into, n, last := make([]imu.Reading, r.room), 0, clock.Mono(0)
		for i := range edges {
			edge, ok := r.WaitEdge(2 * r.period())
			if step := time.Duration(edge - last); !ok || i > 0 && (step-r.period()).Abs() > r.period()/100 {
				t.Fatalf("edge %d came: %v, after %v", i, ok, step)
			}
			burst, err := r.Read(into)
			if err != nil {
				t.Fatal(err)
			}
			n, last = n+burst.N, edge
		}
		if n < edges-2 || n > edges+2 {
			t.Errorf("%d readings for %d edges", n, edges)
		}
	})
}

func TestReadAllocatesNothing(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, dial, imu.Opts{RateHz: 1000}).start()
		into, n := make([]imu.Reading, r.room), 0
		allocations := testing.AllocsPerRun(1, func() {
			for range 200 {
				r.Sleep(r.pause())
				burst, _ := r.Read(into)
				n += burst.N
			}
		})
		if allocations != 0 || n == 0 {
			t.Errorf("%v allocations for %d readings", allocations, n)
		}
	})
}
