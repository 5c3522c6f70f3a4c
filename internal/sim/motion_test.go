package sim

import (
	"math"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
)

func start(t testing.TB, s Scenario) *Run {
	t.Helper()
	run, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func collect(t testing.TB, s Scenario) (samples []imu.Sample, fixes []gnss.Fix) {
	t.Helper()
	for _, e := range start(t, s).Events() {
		if e.Kind == engine.KindIMU {
			samples = append(samples, e.IMU)
		} else if e.IsGNSS() {
			fixes = append(fixes, e.Fix)
		}
	}
	return samples, fixes
}

func perfect(s Scenario) Scenario {
	s.IMU.AccelCoupling, s.IMU.GyroCoupling = geo.Mat3{}, geo.Mat3{}
	s.IMU.AccelBiasMPerS2, s.IMU.GyroBiasRadPerS, s.IMU.GyroDriftRadPerS2 = geo.Vec3{}, geo.Vec3{}, geo.Vec3{}
	s.IMU.Errors, s.Faults, s.Masses = imu.Spec{}, nil, nil
	s.IMU.AccelVibration, s.IMU.GyroVibration = Vibration{}, Vibration{}
	s.GNSS.NoiseM, s.GNSS.WanderM, s.GNSS.VelocityNoiseMPerS = geo.NED{}, geo.NED{}, geo.NED{}
	return s
}

func near(t *testing.T, what string, got, want geo.Vec3, tolerance float64) {
	t.Helper()
	if off := got.Sub(want).Norm(); !(off <= tolerance) {
		t.Fatalf("%s is %v, want %v: off by %.3g, allowed %.3g", what, got, want, off, tolerance)
	}
}

// somigliana is normal gravity on the ellipsoid, from WGS-84's published constants.
func somigliana(latRad float64) float64 {
	sin2 := math.Pow(math.Sin(latRad), 2)
	return 9.7803253359 * (1 + 0.00193185265241*sin2) / math.Sqrt(1-geo.Eccentricity2*sin2)
}

func TestGravityOnTheEllipsoidIsSomiglianas(t *testing.T) {
	for lat := -90.0; lat <= 90; lat += 7.5 {
		p := geo.Geodetic{LatRad: lat * deg, LonRad: 3 * lat * deg}
		near(t, "gravity", p.ECEFToNED().Apply(normalGravity(p.ECEF())), geo.Vec3{Z: somigliana(p.LatRad)}, 1e-9)
	}
}

// The zonal series of the same field is another road to it, valid at every height.
func TestGravityAloftMatchesTheZonalSeries(t *testing.T) {
	zonals := map[int]float64{2: 1.082629821313e-3, 4: -2.37091120e-6, 6: 6.08346499e-9, 8: -1.4268e-11}
	for _, height := range []float64{-5e3, 450, 12e3, 200e3} {
		for lat := -90.0; lat <= 90; lat += 15 {
			pos := geo.Geodetic{LatRad: lat * deg, LonRad: 1, HeightM: height}.ECEF()
			r, radial := pos.Norm(), pos.Unit()
			sum := radial.Scale(-1)
			before, legendre, slope := 1.0, radial.Z, 1.0
			for n := 2; n <= 8; n++ {
				k := float64(n)
				before, legendre, slope = legendre, ((2*k-1)*radial.Z*legendre-(k-1)*before)/k, k*legendre+radial.Z*slope
				term := radial.Scale((k+1)*legendre + radial.Z*slope).Sub(geo.Vec3{Z: slope})
				sum = sum.AddScaled(zonals[n]*math.Pow(geo.SemiMajorM/r, k), term)
			}
			want := sum.Scale(geo.EarthGM/(r*r)).AddScaled(spin2, geo.Vec3{X: pos.X, Y: pos.Y})
			near(t, "gravity", normalGravity(pos), want, 1e-9)
		}
	}
}

func TestAtRestTheIMUSeesGravityAndEarthRate(t *testing.T) {
	s := perfect(Parked(1))
	s.DurationS, s.Origin.HeightM, s.Path.HeadingRad = 1, 0, 90*deg
	s.IMU.Mount.RollRad = 90 * deg // forward is east, right is down, down is north
	sinLat, cosLat := math.Sincos(s.Origin.LatRad)
	samples, _ := collect(t, s)
	if len(samples) != 101 || samples[0].Time != s.Start {
		t.Fatalf("%d samples from %d, want 101 from %d", len(samples), samples[0].Time, s.Start)
	}
	for _, m := range samples {
		near(t, "specific force", m.AccelMPerS2, geo.Vec3{Y: -somigliana(s.Origin.LatRad)}, 1e-9)
		near(t, "rate", m.GyroRadPerS, geo.Vec3{Y: -sinLat, Z: cosLat}.Scale(geo.EarthRateRadPerS), 1e-15)
	}
}

// About the pole, Earth rate and Coriolis are the same all round the circle.
func TestSteadyCircle(t *testing.T) {
	const speed, rate, poleRadiusM = 10.0, 0.2, geo.SemiMajorM * geo.SemiMajorM / geo.SemiMinorM
	s := perfect(Parked(1))
	s.DurationS, s.Origin = 60, geo.Geodetic{LatRad: 90 * deg}
	s.Path = Path{SpeedMPerS: speed, Legs: []Leg{Turn(rate*100, 101)}}
	samples, _ := collect(t, s)
	for _, m := range samples[101:] {
		force := geo.Vec3{Y: speed * (rate - 2*geo.EarthRateRadPerS), Z: speed*speed/poleRadiusM - somigliana(90*deg)}
		near(t, "specific force", m.AccelMPerS2, force, 1e-7)
		near(t, "rate", m.GyroRadPerS, geo.Vec3{Y: -speed / poleRadiusM, Z: rate - geo.EarthRateRadPerS}, 1e-8)
	}
	run, from := start(t, s), s.Start.Add(2*time.Second)
	a, b := run.Truth(from), run.Truth(from.Add(clock.Seconds(math.Pi/rate)))
	if diameter := a.PosECEF.Sub(b.PosECEF).Norm(); math.Abs(diameter-2*speed/rate) > 1e-6 {
		t.Errorf("the diameter is %.9f m, want %g", diameter, 2*speed/rate)
	}
}

// journeys are perfect scenarios that use every kind of leg, in every awkward place.
func journeys() map[string]Scenario {
	all := map[string]Scenario{}
	for _, n := range Catalogue() {
		all[n.Name] = perfect(n.Make(3))
	}
	for name, place := range map[string][3]float64{
		"pole": {89.999, 20, 0}, "south pole": {-90, 0, 70}, "equator": {-0.001, 0, 10}, "date line": {-17, 179.999, 80},
	} {
		s := perfect(Car(1))
		s.Origin = geo.Geodetic{LatRad: place[0] * deg, LonRad: place[1] * deg}
		s.Path.SpeedMPerS, s.Path.HeadingRad, s.Path.Legs = 20, place[2]*deg, []Leg{Cruise(10)}
		all[name] = s
	}
	air := perfect(Car(1))
	air.IMU.Mount = geo.Euler{RollRad: 0.3, PitchRad: -0.2, YawRad: 2}
	air.Path = Path{SpeedMPerS: 250, Loop: []Leg{
		{Seconds: 30.05, EaseS: 5, TurnRad: 0.5, PitchRad: 0.1, RollRad: 0.4}, Cruise(20), Bank(-0.4, 4), Climb(-0.1, 10),
	}}
	all["aircraft"] = air
	return all
}

func TestTruthAgreesWithItsOwnDifferences(t *testing.T) {
	const h = 500 * time.Microsecond
	lever := geo.Vec3{X: 0.5, Y: -0.3, Z: -1}
	for name, s := range journeys() {
		t.Run(name, func(t *testing.T) {
			run := start(t, s)
			for at := -time.Second; at < 300*time.Second; at += 50 * time.Millisecond {
				now := s.Start.Add(at)
				a, b := run.TruthAt(now.Add(-h), lever), run.TruthAt(now.Add(h), lever)
				near(t, "velocity", run.TruthAt(now, lever).VelECEF, b.PosECEF.Sub(a.PosECEF).Scale(0.5/h.Seconds()), 3e-5)
			}
		})
	}
}

// A plain integrator in inertial axes has no Coriolis term and no Earth rate to get
// wrong in the same way as the simulator.
func TestPerfectSamplesIntegrateToTheTruth(t *testing.T) {
	earthRate := geo.Vec3{Z: geo.EarthRateRadPerS}
	for name, s := range journeys() {
		if s.IMU.RateHz == 0 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			s.DurationS = 600
			run, dt := start(t, s), 1/s.IMU.RateHz
			samples, _ := collect(t, s)
			first := run.Truth(s.Start)
			pos, vel, att := first.PosECEF, first.VelECEF.Add(earthRate.Cross(first.PosECEF)), first.BodyToECEF
			for i, m := range samples[1:] {
				turn, push := m.GyroRadPerS.Scale(dt), m.AccelMPerS2.Scale(dt)
				lastTurn, lastPush := samples[i].GyroRadPerS.Scale(dt), samples[i].AccelMPerS2.Scale(dt)
				push = push.AddScaled(0.5, turn.Cross(push)).AddScaled(1.0/6, turn.Cross(turn.Cross(push))).
					AddScaled(1.0/12, lastTurn.Cross(push).Add(lastPush.Cross(turn)))
				mid := pos.AddScaled(dt/2, vel)
				pull := normalGravity(mid).Add(earthRate.Cross(earthRate.Cross(mid)))
				next := vel.Add(att.Apply(push)).AddScaled(dt, pull)
				pos, vel = pos.AddScaled(dt/2, vel.Add(next)), next
				att = att.Mul(geo.Exp(turn.AddScaled(1.0/12, lastTurn.Cross(turn)))).Normalized()
			}
			last, toECEF := run.Truth(samples[len(samples)-1].Time), geo.Exp(earthRate.Scale(-s.DurationS))
			t.Logf("off by %.2g m", toECEF.Apply(pos).Sub(last.PosECEF).Norm())
			near(t, "position", toECEF.Apply(pos), last.PosECEF, 0.2)
			near(t, "attitude error", toECEF.Mul(att).Mul(last.BodyToECEF.Inverse()).Log(), geo.Vec3{}, 1e-5)
		})
	}
}

func TestPathsCrossThePoleAndTheDateLine(t *testing.T) {
	s := journeys()["pole"]
	beyond := start(t, s).Truth(s.Start.Add(10 * time.Second))
	near(t, "velocity beyond the pole", beyond.Velocity.Vec(), geo.Vec3{X: -20}, 1e-6)
	if lon := beyond.Position.LonRad / deg; math.Abs(lon+160) > 1e-6 {
		t.Errorf("beyond the pole the longitude is %g, want -160", lon)
	}
	s = journeys()["date line"]
	if lon := start(t, s).Truth(s.Start.Add(10*time.Second)).Position.LonRad / deg; !(lon < -179.99) {
		t.Errorf("beyond the date line the longitude is %g", lon)
	}
}

func TestTruthDoesNotDependOnTheOrderOfQuestions(t *testing.T) {
	s := Rover(5)
	run := start(t, s)
	for _, at := range []float64{100, 99.5, 98.2, 3, 250, -1, 250} {
		now := s.Start.Add(clock.Seconds(at))
		if got, want := run.Truth(now), start(t, s).Truth(now); got != want {
			t.Errorf("at %g s: %v, but %v when asked first", at, got, want)
		}
	}
}

func TestRoverIsSlowAndReversesAndStops(t *testing.T) {
	for seed := range uint64(10) {
		s := Rover(seed)
		run := start(t, s)
		var speeds []float64
		var hardest float64
		for at := time.Duration(0); at < 10*time.Minute; at += 100 * time.Millisecond {
			now, next := run.Truth(s.Start.Add(at)), run.Truth(s.Start.Add(at+time.Millisecond))
			speeds = append(speeds, now.BodyToECEF.Inverse().Apply(now.VelECEF).X)
			hardest = max(hardest, next.VelECEF.Sub(now.VelECEF).Norm()/1e-3)
		}
		low, high := slices.Min(speeds), slices.Max(speeds)
		stops := slices.ContainsFunc(speeds[100:], func(v float64) bool { return math.Abs(v) < 1e-9 })
		if low > -0.3 || low < -1.501 || high < 1 || high > 1.501 || hardest < 0.7 || hardest > 1.001 || !stops {
			t.Errorf("seed %d: %.2f to %.2f m/s, up to %.2f m/s², stops: %v", seed, low, high, hardest, stops)
		}
	}
}

func TestNamedScenariosStayNearTheirOrigin(t *testing.T) {
	for _, n := range Catalogue() {
		s := n.Make(1)
		if s.Vehicle == engine.Marine || s.Grade == imu.Navigation {
			continue // the boat and the surveys are on their way somewhere
		}
		end := start(t, s).Truth(s.Start.Add(3 * time.Hour))
		if far, climb := end.PosECEF.Sub(s.Origin.ECEF()).Norm(), end.Position.HeightM-s.Origin.HeightM; far > 3e3 || math.Abs(climb) > 25 {
			t.Errorf("%s: after three hours it is %.0f m away and %.0f m higher", n.Name, far, climb)
		}
	}
}

func BenchmarkTwoMinutesOfCar(b *testing.B) {
	s := Car(1)
	s.DurationS = 120
	run := start(b, s)
	for b.Loop() {
		for range run.Events() {
			continue
		}
	}
}
