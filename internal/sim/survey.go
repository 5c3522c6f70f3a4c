package sim

import (
	"fmt"
	"io"
	"math"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	mGal = 1e-5 // m/s²

	gravityName = "gravity.csv"

	// tiesMark is in the settings of every run that has masses.
	tiesMark = "# The ties for navd gravity"
)

// Mass is a point that is denser, or lighter, than the normal Earth around it.
type Mass struct {
	ECEF geo.Vec3
	GM   float64 // m³/s²; negative for a deficit
}

// attraction is Newton's law, summed over the masses.
func attraction(masses []Mass, ecef geo.Vec3) (sum geo.Vec3) {
	for _, m := range masses {
		to := m.ECEF.Sub(ecef)
		r := to.Norm()
		sum = sum.AddScaled(m.GM/(r*r*r), to)
	}
	return sum
}

// DisturbanceMGal returns true less normal gravity at a place.
func (s *Scenario) DisturbanceMGal(at geo.Geodetic) geo.NED {
	return geo.AsNED(at.ECEFToNED().Apply(attraction(s.Masses, at.ECEF())).Scale(1 / mGal))
}

// Survey rests for 30 minutes, flies three lines and two cross lines at 25 m/s in turbulence,
// 300 m above its strip, lands elsewhere and rests for 30 minutes. The masses below it are drawn
// by seed. Its IMU is that of Seywald & Gunter's Table 1, with constant biases.
func Survey(seed uint64) Scenario {
	const speedMPerS, tieS, turnS = 25, 1800, 40
	s := Parked(seed)
	s.Vehicle, s.Grade, s.Masses = engine.Air, imu.Navigation, buriedMasses(seed, s.Origin)
	s.IMU = IMU{RateHz: 20, Errors: imu.Spec{
		Accel: imu.Errors{Noise: 40 * mGal, Bias: 220 * mGal, Scale: 300e-6},
		Gyro:  imu.Errors{Noise: 0.002 * deg / 60, Bias: 0.005 * deg / 3600, Scale: 10e-6},
	}}
	s.GNSS = RTKGNSS()
	s.GNSS.RateHz, s.GNSS.NoiseM, s.GNSS.HasVelocity = 1, geo.NED{N: 0.02, E: 0.02, D: 0.02}, false
	s.GNSS.AntennaBody = geo.Vec3{X: 0.2, Z: -0.4}

	line := func(km float64) Leg { return Cruise(km * 1e3 / speedMPerS) }
	right, left := Leg{Seconds: turnS, EaseS: 8, TurnRad: 90 * deg}, Leg{Seconds: turnS, EaseS: 8, TurnRad: -90 * deg}
	slope := func(rad, exposure float64) Leg { return Leg{Seconds: 10, EaseS: 4, PitchRad: rad, Exposure: exposure} }
	roll := func(toMPerS float64) Leg { return Leg{Seconds: 20, EaseS: 4, SetsSpeed: true, SpeedMPerS: toMPerS} }
	s.Path = Path{
		HeadingRad: surveyHeadingRad, Flight: FixedWing, Sheltered: true,
		Waves: []Wave{
			{PeriodS: 3.7, VelocityMPerS: geo.NED{N: 0.05, E: -0.08, D: 0.2}, RollRad: 0.8 * deg},
			{PeriodS: 8.3, VelocityMPerS: geo.NED{N: 0.2, E: 0.3, D: -0.4}, PitchRad: deg},
			{PeriodS: 19.1, VelocityMPerS: geo.NED{N: -0.5, E: 0.3, D: 0.5}, RollRad: 2 * deg, YawRad: 1.5 * deg},
			{PeriodS: 71, VelocityMPerS: geo.NED{N: 0.6, E: 0.7, D: 0.4}, PitchRad: 0.5 * deg, YawRad: deg},
		},
		Legs: []Leg{
			Rest(tieS), roll(speedMPerS), slope(6*deg, 1), Cruise(105), slope(-6*deg, 0),
			line(46), right, line(9), right, line(49), left, line(9), left, line(39),
			left, line(24), left, line(24), left, line(27),
			slope(-6*deg, 0), Cruise(105), slope(6*deg, -1), roll(0), Rest(tieS),
		},
	}
	s.DurationS = 0
	for _, l := range s.Path.Legs {
		s.DurationS += l.Seconds
	}
	return s
}

const surveyHeadingRad = 10 * deg

// buriedMasses scatters masses under the survey and well beyond its edges.
func buriedMasses(seed uint64, origin geo.Geodetic) []Mass {
	r, masses := newRandom(seed, streamPath), make([]Mass, 40)
	for i := range masses {
		place := geo.Vec3{X: r.between(-20e3, 70e3), Y: r.between(-25e3, 50e3), Z: r.between(7e3, 15e3)}
		peak := r.sign() * r.between(15, 45) * mGal // straight above it
		masses[i] = Mass{displace(origin, aboutZ(place, surveyHeadingRad)).ECEF(), peak * place.Z * place.Z}
	}
	return masses
}

// writeGravity writes the true disturbance at the IMU, once a second.
func (r *Run) writeGravity(out io.Writer) error {
	s := &r.scenario
	_, err := io.WriteString(out, "t,lat,lon,h,dg,dg_n,dg_e\n")
	for second := 0.0; err == nil && second <= s.DurationS; second++ {
		t := s.Start.Add(stamp(second))
		p := r.Truth(t).Position
		g := s.DisturbanceMGal(p)
		_, err = fmt.Fprintf(out, "%s,%.8f,%.8f,%.3f,%.3f,%.3f,%.3f\n", t.Append(nil), p.LatRad/deg, p.LonRad/deg, p.HeightM, g.D, g.N, g.E)
	}
	return err
}

// TiesMGal returns the vertical disturbance where the run starts and where it ends, to the
// hundredth that a land gravimeter gives.
func (r *Run) TiesMGal() (before, after float64) {
	s := &r.scenario
	at := func(seconds float64) float64 {
		return math.Round(100*s.DisturbanceMGal(r.Truth(s.Start.Add(stamp(seconds))).Position).D) / 100
	}
	return at(0), at(s.DurationS)
}

// surveySettings returns the lines of [imu] that a survey adds.
func (r *Run) surveySettings() string {
	if len(r.scenario.Masses) == 0 {
		return ""
	}
	before, after := r.TiesMGal()
	m := r.scenario.measured()
	return fmt.Sprintf("accel_bias_walk = %g\ngyro_bias_walk = %g\n%s: --tie=%g,%g\n", m.Accel.BiasWalk, m.Gyro.BiasWalk/deg, tiesMark, before, after)
}

// measured returns what a surveyor knows of the IMU beyond its grade: how steady its biases are.
func (s *Scenario) measured() (m imu.Spec) {
	const constant = 1e-10 // in the settings, zero would stand for the grade's figure
	if len(s.Masses) > 0 {
		m.Accel.BiasWalk, m.Gyro.BiasWalk = max(s.IMU.Errors.Accel.BiasWalk, constant), max(s.IMU.Errors.Gyro.BiasWalk, constant*deg)
	}
	return m
}
