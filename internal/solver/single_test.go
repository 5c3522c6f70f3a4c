package solver

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/geo"
	"navd/internal/gnss"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.9g, want %.9g ± %g", what, got, want, tolerance)
	}
}

func toward(ned geo.Vec3) gnss.Sight {
	return gnss.Sight{AzimuthRad: math.Atan2(ned.Y, ned.X), ElevationRad: math.Asin(-ned.Unit().Z)}
}

func TestFarrell81And82(t *testing.T) {
	view, want := &gnss.View{}, geo.Vec3{X: -2430745.096, Y: -4702345.114, Z: 3546568.706}
	_, ecefToNED := geo.Locate(want)
	for _, r := range [][4]float64{
		{7766188.44, -21960535.34, 12522838.56, 22228206.42}, {-25922679.66, -6629461.28, 31864.37, 24096139.11},
		{-5743774.02, -25828319.92, 1692757.72, 21729070.63}, {-2786005.69, -15900725.80, 21302003.49, 21259581.09},
	} {
		at := geo.Vec3{X: r[0], Y: r[1], Z: r[2]}
		s := toward(ecefToNED.Apply(at.Sub(want)))
		s.PosECEF, s.RangeM, s.NoiseGain = at, r[3], 1
		view.Sights = append(view.Sights, s)
	}
	p, ok := locate(view, geo.Vec3{}, &systemBiases{})
	if !ok {
		t.Fatal("no position")
	}
	near(t, "position's error", p.ecef.Sub(want).Norm(), 0, 2e-3)
	near(t, "clock", p.x[clockAt], 264691.129, 2e-3)
	d, _ := Dilution(view)
	for i, got := range []float64{d.Geometric, d.Position, d.Horizontal, d.Vertical, d.Time} {
		near(t, "GPHVT"[i:i+1]+"DOP", got, []float64{5.12611, 4.40292, 1.87785, 3.98238, 2.62514}[i], 1e-4)
	}
}

func TestFarrell84(t *testing.T) {
	rows := map[int][3]float64{
		2: {-0.557466, 0.829830, -0.024781}, 24: {0.469913, 0.860463, 0.196942}, 4: {0.086117, 0.936539, -0.339823},
		5: {0.661510, -0.318625, -0.678884}, 7: {-0.337536, 0.461389, -0.820482}, 9: {0.762094, 0.267539, -0.589606},
	}
	for want, set := range map[float64][]int{2.9631: {2, 4, 5, 7, 9, 24}, 3.5812: {2, 4, 5, 7}, 16.0263: {2, 4, 5, 9}, 13.0981: {2, 7, 9, 24}} {
		view := &gnss.View{}
		for _, prn := range set {
			view.Sights = append(view.Sights, toward(geo.FromArray(rows[prn])))
		}
		d, _ := Dilution(view)
		near(t, "GDOP", d.Geometric, want, 1e-3)
	}
}

func TestFarrell87(t *testing.T) {
	var equations []equation
	for _, r := range [][4]float64{
		{0.4513, -0.3543, -0.8190, 3316.75 + 12.52}, {-0.5018, 0.5502, -0.6674, 3268.47 + 60.86},
		{-0.6827, -0.6594, -0.3147, 3330.98 - 0.93}, {-0.3505, -0.4867, -0.8001, 3346.88 - 17.24},
	} {
		equations = append(equations, equation{slope: vector{r[0], r[1], r[2], 1}, value: r[3], sigma: 1})
	}
	e, _ := leastSquares(equations, 4)
	for i, want := range []float64{-0.383, -0.411, 0.436, 3329.655} {
		near(t, "an unknown", e.x[i], want, 1e-3)
	}
}

var somewhere = geo.Geodetic{LatRad: 0.6, LonRad: 2.4, HeightM: 50}

// randomView has n satellites of two systems all round the sky, with the noise that is expected of them.
func randomView(random *rand.Rand, n int) *gnss.View {
	view := &gnss.View{}
	for i := range n {
		azimuth, elevation := (float64(i)+random.Float64())*2*math.Pi/float64(n), 0.2+0.4*float64(i%3)+0.4*random.Float64()
		up, level := math.Sincos(elevation)
		line := somewhere.ECEFToNED().ApplyT(geo.Vec3{X: level * math.Cos(azimuth), Y: level * math.Sin(azimuth), Z: -up})
		view.Sights = append(view.Sights, gnss.Sight{
			Sat: gnss.Sat{System: gnss.System(i % 2), PRN: uint8(i + 1)}, PosECEF: somewhere.ECEF().AddScaled(22e6, line),
			AzimuthRad: azimuth, ElevationRad: elevation, NoiseGain: 1,
			RangeM: 22e6 + 2e6 + 20*float64(i%2) + codeSigmaM*weakness(0, elevation)*random.NormFloat64(),
		})
	}
	return view
}

func TestSeveralFaultsAreExcluded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		view := randomView(random, 16)
		faulty := random.Perm(16)[:3]
		for _, i := range faulty {
			view.Sights[i].RangeM += 30 * math.Pow(1e4, random.Float64())
		}
		p, ok := locate(view, geo.Vec3{}, &systemBiases{})
		if errorM := p.ecef.Sub(somewhere.ECEF()).Norm(); !ok || errorM > 8 {
			t.Fatalf("trial %d: located %v, %.1f m off", trial, ok, errorM)
		}
		for _, i := range faulty {
			if s := view.Sights[i]; !s.Excluded || s.ResidualM < 20 {
				t.Fatalf("trial %d: %v has a residual of %.1f m, excluded %v", trial, s.Sat, s.ResidualM, s.Excluded)
			}
		}
	}
}

func TestSigmasAreHonest(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const trials = 500
	sum := 0.0
	for range trials {
		view := randomView(random, 10)
		p, _ := locate(view, somewhere.ECEF(), &systemBiases{})
		off, sigma := somewhere.ECEFToNED().Apply(p.ecef.Sub(somewhere.ECEF())), p.fix(view).PositionSigma
		sum += off.Times(off).Dot(geo.Vec3{X: 1 / (sigma.N * sigma.N), Y: 1 / (sigma.E * sigma.E), Z: 1 / (sigma.D * sigma.D)})
	}
	near(t, "the mean squared error in sigmas", sum/trials/3, 0.9, 0.15)
}

func TestFourSatellitesOfTwoSystemsSuffice(t *testing.T) {
	random, biases := rand.New(rand.NewPCG(5, 6)), &systemBiases{}
	p, _ := locate(randomView(random, 12), geo.Vec3{}, biases)
	biases.learn(&p)
	p, ok := locate(randomView(random, 4), p.ecef, biases)
	if errorM := p.ecef.Sub(somewhere.ECEF()).Norm(); !ok || errorM > 10 {
		t.Errorf("located %v, %.1f m off", ok, errorM)
	}
}
