package gravimetry

import (
	"flag"
	"math"
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

var all = flag.Bool("all", false, "fly the whole survey, over eight seeds")

// flight is a simulated recording, with its true ties.
type flight struct {
	sim.Scenario
	rec  Recording
	opts Options
}

func fly(t *testing.T, s sim.Scenario) *flight {
	t.Helper()
	run, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	before, after := run.TiesMGal()
	f := &flight{Scenario: s, opts: Options{Rig: s.Config(), Field: DefaultField, Before: &before, After: &after, TieSigmaMGal: 0.1}}
	for _, ev := range run.Events() {
		if err := f.rec.Add(&ev); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

// hop is the survey's take-off and landing with one line between, and shorter rests.
func hop(seed uint64, restS, lineS float64) sim.Scenario {
	s := sim.Survey(seed)
	legs := s.Path.Legs
	s.Path.Legs = append(append(legs[:5:5], sim.Cruise(lineS)), legs[len(legs)-5:]...)
	s.Path.Legs[0], s.Path.Legs[10], s.DurationS, s.IMU.RateHz = sim.Rest(restS), sim.Rest(restS), 2*restS+lineS+290, 5
	return s
}

func (f *flight) estimate(t *testing.T) *Result {
	t.Helper()
	r, err := Estimate(t.Context(), &f.rec, f.opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// score returns the mean squares, under way, of the vertical error, of its part at wavelengths
// of 30 km and more, and of the error over its sigma.
func (f *flight) score(r *Result, datumMGal float64) (whole, long, normalized float64) {
	lengthM := r.DistanceKm * 1e3
	cosines := make([]float64, int(2*lengthM/30e3)+1)
	for i, p := range r.Points[1:] {
		miss, share := p.MGal.D+datumMGal-f.DisturbanceMGal(p.Place).D, (p.DistanceM-r.Points[i].DistanceM)/lengthM
		whole, normalized = whole+share*miss*miss, normalized+share*square(miss/p.SigmaMGal.D)
		for k := range cosines {
			cosines[k] += share * miss * math.Cos(math.Pi*float64(k)*p.DistanceM/lengthM)
		}
	}
	for _, c := range cosines {
		long += 2 * c * c
	}
	return whole, long - cosines[0]*cosines[0], normalized
}

func TestSurveyMeetsItsTarget(t *testing.T) {
	if !*all {
		t.Skip("it takes minutes: give -all")
	}
	const seeds = 8
	var sum geo.Vec3
	for seed := range uint64(seeds) {
		f := fly(t, sim.Survey(seed+1))
		r := f.estimate(t)
		whole, long, normalized := f.score(r, 0)
		sum = sum.AddScaled(1.0/seeds, geo.Vec3{X: whole, Y: long, Z: normalized})
		t.Logf("seed %d: %.2f mGal, %.2f from 30 km, sigma %.2f, resolution %.1f km, crossings %.1f mGal",
			seed+1, math.Sqrt(whole), math.Sqrt(long), r.SigmaMGal, r.ResolutionKm, r.CrossingRMSMGal)
		if len(r.Crossings) != 5 || len(r.Warnings) > 0 {
			t.Errorf("%d crossings, want 5; warnings %q", len(r.Crossings), r.Warnings)
		}
	}
	t.Logf("pooled: %.2f mGal, %.2f from 30 km, error over sigma %.2f", math.Sqrt(sum.X), math.Sqrt(sum.Y), math.Sqrt(sum.Z))
	if ratio := math.Sqrt(sum.Z); math.Sqrt(sum.Y) > 2.2 || ratio < 0.75 || ratio > 1.2 {
		t.Error("want 2.2 mGal at most, and an error of about one sigma")
	}
}

func TestOneLine(t *testing.T) {
	f := fly(t, hop(1, 600, 2400))
	*f.opts.Before += geo.Gravity(f.Origin.ECEF()).Norm() / mGal // a tie may be gravity itself
	r := f.estimate(t)
	whole, _, normalized := f.score(r, 0)
	if whole > 4*4 || normalized > 2.5 || r.SigmaMGal > 3.5 || r.Poor || r.Relative || len(r.Warnings) > 0 {
		t.Errorf("off by %.1f mGal, %.1f sigmas:\n%s%q", math.Sqrt(whole), math.Sqrt(normalized), r.Summary(), r.Warnings)
	}
	if math.Abs(r.NoiseMGalPerRootHz-40) > 5 {
		t.Errorf("the noise is %.1f mGal/√Hz, want 40", r.NoiseMGalPerRootHz)
	}

	var level float64
	for _, p := range r.Points {
		truth := f.DisturbanceMGal(p.Place)
		level += (square((p.MGal.N-truth.N)/p.SigmaMGal.N) + square((p.MGal.E-truth.E)/p.SigmaMGal.E)) / float64(2*len(r.Points))
	}
	if !(level < 4) {
		t.Errorf("the level parts are off by %.1f sigmas", math.Sqrt(level))
	}

	// Wiener's filter has half its gain where the spectra of the field and of the noise meet.
	perKm, noise := halfAt/DefaultField.LengthKm, r.NoiseMGalPerRootHz*r.NoiseMGalPerRootHz*0.025
	peak := 16.0 / 3 * DefaultField.SigmaMGal * DefaultField.SigmaMGal / perKm
	if want := 2 * math.Pi / perKm / math.Sqrt(math.Cbrt(peak/noise)-1); math.Abs(r.ResolutionKm/want-1) > 0.1 {
		t.Errorf("the resolution is %.1f km, want %.1f", r.ResolutionKm, want)
	}
}

func TestTies(t *testing.T) {
	f := fly(t, hop(2, 200, 400))
	*f.opts.After += 60
	if r := f.estimate(t); !strings.Contains(strings.Join(r.Warnings, ""), "misses its second tie") {
		t.Errorf("with a wrong tie: %q", r.Warnings)
	}
	datum := *f.opts.Before
	f.opts.Before, f.opts.After = nil, nil
	r := f.estimate(t)
	if _, _, normalized := f.score(r, datum); !r.Relative || !strings.Contains(r.Summary(), "relative") || normalized > 6 {
		t.Errorf("with no tie it is off by %.1f sigmas:\n%s", math.Sqrt(normalized), r.Summary())
	}
}

func TestPoorIMUIsNotTrusted(t *testing.T) {
	for _, grade := range []imu.Grade{imu.Consumer, imu.Tactical} {
		s := hop(3, 200, 500)
		s.IMU.RateHz = 20 // the least on which the engine aligns
		s.SetGrade(grade)
		f := fly(t, s)
		f.opts.Rig.Grade = imu.Navigation // its owner is hopeful
		r := f.estimate(t)
		if _, _, normalized := f.score(r, 0); !r.Poor || normalized > 6 || !strings.Contains(strings.Join(r.Warnings, ""), "too poor") {
			t.Errorf("%s: off by %.1f sigmas:\n%s%q", grade, math.Sqrt(normalized), r.Summary(), r.Warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	f := fly(t, hop(1, 200, 10))
	for want, spoil := range map[string]func(*Recording, *Options){
		"needs both":     func(r *Recording, _ *Options) { r.fixes = nil },
		"do not overlap": func(r *Recording, _ *Options) { r.fixes, r.samples = r.fixes[300:], r.samples[:100] },
		"starts with":    func(r *Recording, _ *Options) { r.samples = r.samples[700:] },
		"ends with":      func(r *Recording, _ *Options) { r.samples = r.samples[:2000] },
		"is silent":      func(r *Recording, _ *Options) { r.samples = append(r.samples[:900:900], r.samples[920:]...) },
		"in mGal":        func(_ *Recording, o *Options) { o.Before = new(98000.0) },
		"must move":      func(r *Recording, _ *Options) { r.fixes = r.fixes[:190] },
	} {
		rec, opts := f.rec, f.opts
		spoil(&rec, &opts)
		if _, err := Estimate(t.Context(), &rec, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCrossingIsInterpolated(t *testing.T) {
	var points []Point
	for i, at := range [][2]float64{{0, 0}, {4, 0}, {4, 3}, {1, 3}, {1, -1}} { // hundredths of a degree
		place := geo.Geodetic{LatRad: at[0] / 100 * geo.Degree, LonRad: at[1] / 100 * geo.Degree}
		points = append(points, Point{Place: place, DistanceM: 4000 * float64(i), MGal: geo.NED{D: 4 * float64(i)}})
	}
	got := findCrossings(points)
	if len(got) != 1 || math.Abs(got[0].DifferenceMGal-14) > 1e-3 || math.Abs(got[0].LatDeg-0.01) > 1e-6 {
		t.Errorf("got %+v, want one of 15 − 1 mGal at 0.01° north", got)
	}
}

func square(x float64) float64 { return x * x }
