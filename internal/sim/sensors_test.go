package sim

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
)

// spread checks that independent draws have mean zero and the given standard
// deviations, to four standard errors.
func spread(t *testing.T, what string, draws []geo.Vec3, sigma geo.Vec3) {
	t.Helper()
	n := float64(len(draws))
	for axis, want := range sigma.Array() {
		var mean, square float64
		for _, d := range draws {
			x := d.Array()[axis] / want
			mean, square = mean+x/n, square+x*x/n
		}
		if !(math.Abs(mean) < 4/math.Sqrt(n) && math.Abs(square-1) < 4*math.Sqrt(2/n)) {
			t.Errorf("%s, axis %d: mean %.3f and RMS %.3f of the expected sigma", what, axis, mean, math.Sqrt(square))
		}
	}
}

// imuErrors returns what the IMU of s adds to a perfect one.
func imuErrors(t *testing.T, s Scenario) (accel, gyro []geo.Vec3) {
	got, _ := collect(t, s)
	s.IMU = IMU{RateHz: s.IMU.RateHz}
	want, _ := collect(t, s)
	for i, m := range got {
		accel, gyro = append(accel, m.AccelMPerS2.Sub(want[i].AccelMPerS2)), append(gyro, m.GyroRadPerS.Sub(want[i].GyroRadPerS))
	}
	return accel, gyro
}

func TestWhiteNoiseHasItsDensityAtAnyRate(t *testing.T) {
	for _, rate := range []float64{25, 400} {
		s := Parked(1)
		s.DurationS = 10000 / rate
		s.IMU = IMU{RateHz: rate, Errors: imu.Spec{Accel: imu.Errors{Noise: 3e-3}, Gyro: imu.Errors{Noise: 3e-4}}}
		s.IMU.GyroVibration.Noise.Y = 4e-4
		accel, gyro := imuErrors(t, s)
		spread(t, "accelerometer", accel, geo.Splat(3e-3*math.Sqrt(rate)))
		spread(t, "gyro", gyro, geo.Vec3{X: 3e-4, Y: 5e-4, Z: 3e-4}.Scale(math.Sqrt(rate)))
	}
}

func TestBiasWalkAndScaleOverSeeds(t *testing.T) {
	var accelBias, gyroBias, accelWalk, gyroWalk, accelScale, gyroScale []geo.Vec3
	for seed := range uint64(1000) {
		s := Parked(seed)
		run := start(t, s)
		a, b := run.Truth(s.Start), run.Truth(s.Start.Add(4*time.Second))
		accelBias, accelWalk = append(accelBias, a.AccelBiasMPerS2), append(accelWalk, b.AccelBiasMPerS2.Sub(a.AccelBiasMPerS2))
		gyroBias, gyroWalk = append(gyroBias, a.GyroBiasRadPerS), append(gyroWalk, b.GyroBiasRadPerS.Sub(a.GyroBiasRadPerS))

		s.DurationS, s.IMU.Mount = 0, geo.Euler{RollRad: 0.5, PitchRad: 0.5}
		s.IMU.Errors = imu.Spec{Accel: imu.Errors{Scale: 0.01}, Gyro: imu.Errors{Scale: 0.02}}
		got, _ := collect(t, s)
		want, _ := collect(t, perfect(s))
		share := func(a, b geo.Vec3) geo.Vec3 { return geo.Vec3{X: a.X/b.X - 1, Y: a.Y/b.Y - 1, Z: a.Z/b.Z - 1} }
		accelScale = append(accelScale, share(got[0].AccelMPerS2, want[0].AccelMPerS2))
		gyroScale = append(gyroScale, share(got[0].GyroRadPerS, want[0].GyroRadPerS))
	}
	spec := imu.Consumer.Spec()
	spread(t, "accelerometer bias", accelBias, geo.Splat(spec.Accel.Bias))
	spread(t, "gyro bias", gyroBias, geo.Splat(spec.Gyro.Bias))
	spread(t, "accelerometer walk in 4 s", accelWalk, geo.Splat(2*spec.Accel.BiasWalk))
	spread(t, "gyro walk in 4 s", gyroWalk, geo.Splat(2*spec.Gyro.BiasWalk))
	spread(t, "accelerometer scale", accelScale, geo.Splat(0.01))
	spread(t, "gyro scale", gyroScale, geo.Splat(0.02))
}

func TestSamplesCarryTheTrueBias(t *testing.T) {
	s := Parked(2)
	s.DurationS = 10
	s.IMU.Errors = imu.Spec{Accel: imu.Errors{BiasWalk: 0.01}, Gyro: imu.Errors{Bias: 0.1, BiasWalk: 0.01}}
	s.IMU.AccelBiasMPerS2 = geo.Vec3{X: 0.5}
	run := start(t, s)
	near(t, "the explicit bias", run.Truth(s.Start).AccelBiasMPerS2, geo.Vec3{X: 0.5}, 0)
	accel, gyro := imuErrors(t, s)
	for i := range accel {
		mid := run.Truth(s.Start.Add(time.Duration(10*i-5) * time.Millisecond))
		near(t, "accelerometer bias", accel[i], mid.AccelBiasMPerS2, 1e-12)
		near(t, "gyro bias", gyro[i], mid.GyroBiasRadPerS, 1e-12)
	}
}

func TestAToneIsAveragedOverEachInterval(t *testing.T) {
	s := perfect(Parked(1))
	s.DurationS = 1
	s.IMU.AccelVibration.Tones = []Tone{{Hz: 25, Amplitude: geo.Vec3{Z: 1}}, {Hz: 100, Amplitude: geo.Vec3{X: 1}}}
	accel, _ := imuErrors(t, s)
	for i, got := range accel { // quarter waves average to ±2/π, and whole ones to nothing
		near(t, "vibration", got, geo.Vec3{Z: [...]float64{1, 1, -1, -1}[i%4] * 2 / math.Pi}, 1e-9)
	}
}

func positionError(run *Run, f *gnss.Fix, antennaBody geo.Vec3) geo.Vec3 {
	truth := run.TruthAt(f.Time, antennaBody)
	return truth.Position.ECEFToNED().Apply(f.Position.ECEF().Sub(truth.PosECEF))
}

func TestFixErrorsMatchTheStatedSigmas(t *testing.T) {
	var position, change, velocity []geo.Vec3
	var first gnss.Fix
	for seed := range uint64(2000) {
		s := Parked(seed)
		s.DurationS, s.IMU.RateHz, s.GNSS.WanderS = 0.3, 1, 1
		run := start(t, s)
		_, fixes := collect(t, s)
		first = fixes[0]
		a, b := positionError(run, &fixes[0], geo.Vec3{}), positionError(run, &fixes[1], geo.Vec3{})
		position, change, velocity = append(position, b), append(change, b.Sub(a)), append(velocity, first.Velocity.Vec())
	}
	spread(t, "position", position, first.PositionSigma.Vec())
	spread(t, "velocity", velocity, first.VelocitySigma.Vec())
	step := func(white, wander float64) float64 {
		return math.Sqrt(2 * (white*white + wander*wander*(1-math.Exp(-0.2))))
	}
	spread(t, "change between fixes", change, geo.Vec3{X: step(0.3, 1), Y: step(0.3, 1), Z: step(0.5, 2)})
}

func TestAnAntennaCirclesASpinningIMU(t *testing.T) {
	const rate, lagS = 45 * deg, 0.13
	s := perfect(Parked(1))
	s.DurationS, s.Path = 8, Path{Legs: []Leg{Spin(rate*20, 21)}}
	s.GNSS.AntennaBody, s.GNSS.VelocityLagS = geo.Vec3{X: 0.5, Z: -1}, lagS
	run := start(t, s)
	_, fixes := collect(t, s)
	for _, f := range fixes[10:] {
		yaw := rate * (f.Time.SecondsSince(s.Start) - 0.5)
		near(t, "position", positionError(run, &f, geo.Vec3{}), geo.Vec3{X: 0.5 * math.Cos(yaw), Y: 0.5 * math.Sin(yaw), Z: -1}, 1e-6)
		yaw -= rate * lagS
		near(t, "velocity", f.Velocity.Vec(), geo.Vec3{X: -math.Sin(yaw), Y: math.Cos(yaw)}.Scale(0.5*rate), 1e-6)
	}
}

func TestAFixHoldsOnlyTheChosenFields(t *testing.T) {
	s := Parked(1)
	s.DurationS, s.GNSS.HasVelocityDown = 0.1, false
	_, fixes := collect(t, s)
	if f := fixes[0]; !f.HasVelocity || f.HasVelocityDown || f.Velocity.D != 0 || f.VelocitySigma.D != 0 || f.VelocitySigma.N == 0 {
		t.Errorf("without vd: %+v", f)
	}
	s.GNSS.HasVelocity, s.GNSS.HasSigmas = false, false
	_, bare := collect(t, s)
	if want := (gnss.Fix{Time: fixes[0].Time, Position: fixes[0].Position, Quality: gnss.Single, HasHeight: true}); bare[0] != want {
		t.Errorf("position alone: %+v, want %+v", bare[0], want)
	}
}

func TestDelayKeepsOrderAndChangesNoValue(t *testing.T) {
	s := Car(4)
	s.DurationS = 30
	samples, fixes := collect(t, s)
	s.GNSS.DelayS, s.GNSS.JitterS = 0.12, 0.5 // more than the interval between fixes
	if lateSamples, lateFixes := collect(t, s); !slices.Equal(samples, lateSamples) || !slices.Equal(fixes, lateFixes) {
		t.Error("a delay changed the events")
	}
	var last clock.Time
	var delays []float64
	for arrived, e := range start(t, s).Events() {
		if arrived < last {
			t.Fatalf("an arrival at %v follows one at %v", arrived, last)
		}
		if last = arrived; e.Kind == engine.KindFix {
			delays = append(delays, arrived.SecondsSince(e.Fix.Time))
		}
	}
	if low, high := slices.Min(delays), slices.Max(delays); low < 0.12 || low > 0.2 || high < 0.55 || high > 0.62 {
		t.Errorf("delays run from %g to %g s, want 0.12 to 0.62", low, high)
	}
}

func TestFaultsTouchOnlyTheirWindows(t *testing.T) {
	s := Car(4)
	s.DurationS = 30
	samples, fixes := collect(t, s)
	hole, spike := IMUHole(10, 5), Offset(6, 0.2, geo.NED{E: 15})
	outage, err := ParseFault("outage:2:1:20")
	if err != nil {
		t.Fatal(err)
	}
	s.Faults = []Fault{hole, spike, outage}
	gotSamples, gotFixes := collect(t, s)

	if !slices.Equal(gotSamples, slices.Delete(samples, 1000, 1500)) {
		t.Error("the samples outside the hole changed")
	}
	fixes = slices.Concat(fixes[:10], fixes[15:110], fixes[115:])
	from := fixes[25].Position
	near(t, "the spike", from.ECEFToNED().Apply(gotFixes[25].Position.ECEF().Sub(from.ECEF())), geo.Vec3{Y: 15}, 1e-6)
	fixes[25].Position = gotFixes[25].Position
	if !slices.Equal(gotFixes, fixes) {
		t.Error("the fixes outside the faults changed")
	}
}

func TestBadFaultsAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		"":                   "no fault is called",
		"jam:1:2":            "imu-hole:START:LENGTH",
		"outage:1":           "outage:START:LENGTH[:EVERY]",
		"outage:1:2:3:4":     "outage:START:LENGTH[:EVERY]",
		"outage:1:2=3":       "outage:START:LENGTH[:EVERY]",
		"outage:nan:2":       "numbers",
		"offset:1:2=5":       "=NORTH,EAST,DOWN",
		"offset:1:2=inf,0,0": "numbers",
		"outage:-1:2":        "start",
		"imu-hole:1:0":       "length",
		"outage:1:5:2":       "EVERY at least LENGTH",
	} {
		if _, err := ParseFault(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want one with %q", text, err, want)
		}
	}
}

func TestBadScenariosAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Scenario){
		"IMU rate":     func(s *Scenario) { s.IMU.RateHz = 0 },
		"duration":     func(s *Scenario) { s.DurationS = math.NaN() },
		"delay":        func(s *Scenario) { s.GNSS.DelayS = -1 },
		"leg's length": func(s *Scenario) { s.Path.Loop = []Leg{Cruise(0)} },
		"tone":         func(s *Scenario) { s.IMU.GyroVibration.Tones = []Tone{{}} },
		"no effect":    func(s *Scenario) { s.Faults = []Fault{{LengthS: 1}} },
	} {
		s := Parked(1)
		spoil(&s)
		if _, err := New(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one about %q", err, want)
		}
	}
}

func TestALongerRunAllocatesNoMore(t *testing.T) {
	allocations := func(seconds float64) float64 {
		s := Demo(1)
		s.DurationS = seconds
		run := start(t, s)
		return testing.AllocsPerRun(3, func() {
			for arrived := range run.Events() {
				run.Truth(arrived)
			}
		})
	}
	if short, long := allocations(1), allocations(60); long > short {
		t.Errorf("%g allocations for a minute, %g for a second", long, short)
	}
}
