package sim

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/testenv"
)

// rawCar drives for a minute, with a step of the clock half way.
func rawCar() Scenario {
	s := Car(3)
	s.DurationS, s.Raw = 60, OpenSky()
	s.Raw.RateHz, s.Raw.ClockS, s.Raw.Base = 1, 0.485e-3, NearBase()
	return s
}

func quiet(s Scenario) Scenario {
	s.Raw.CodeM, s.Raw.PhaseM, s.Raw.RateMPerS, s.Raw.MultipathM, s.Raw.BroadcastM, s.Raw.DriftWalk = 0, 0, 0, 0, 0, 0
	return s
}

func epochs(t *testing.T, s Scenario, fromBase bool) (list []gnss.Raw) {
	for _, e := range start(t, s).Epochs() {
		if e.FromBase == fromBase {
			list = append(list, e.Raw)
		}
	}
	return list
}

// rtklib solves a run's files, and returns the worst errors, and the share of epochs that are fixed.
// With fixedOnly, the errors are of those epochs.
func rtklib(t *testing.T, s Scenario, options string, fixedOnly bool) (posM, velMPerS, fixed float64) {
	program, dir, run := testenv.Program(t, "rnx2rtkp"), t.TempDir(), start(t, s)
	write(t, s, dir)
	options += "\npos1-tropopt=saas\nout-solformat=xyz\nout-outhead=off\nout-timeform=tow\nout-timendec=6\nout-outvel=on\nant2-postype=rinexhead\n"
	if err := os.WriteFile(filepath.Join(dir, "conf"), []byte(options), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), program, "-k", "conf", roverName, baseName, navName)
	cmd.Dir = dir
	text, err := cmd.Output()
	rows := 0.0
	for line := range strings.Lines(string(text)) {
		if line[0] == '%' {
			continue
		}
		var v []float64
		for field := range strings.FieldsSeq(line) {
			x, _ := strconv.ParseFloat(field, 64)
			v = append(v, x)
		}
		rows++
		if v[5] == 1 {
			fixed++
		} else if fixedOnly {
			continue
		}
		truth := run.TruthAt(clock.FromWeek(int(v[0]), clock.Seconds(v[1])), s.GNSS.AntennaBody)
		posM = max(posM, geo.FromArray([3]float64(v[2:5])).Sub(truth.PosECEF).Norm())
		velMPerS = max(velMPerS, geo.FromArray([3]float64(v[15:18])).Sub(truth.VelECEF).Norm())
	}
	if err != nil || rows != s.DurationS*s.Raw.RateHz {
		t.Fatalf("%g rows: %v\n%s", rows, err, text)
	}
	return posM, velMPerS, fixed / rows
}

// With no noise, what is left is the difference of the atmospheres.
func TestRTKLIBFindsTheTrackFromEachSystem(t *testing.T) {
	for system, mask := range map[string]string{"G": "1", "E": "8", "C": "32"} {
		pos, vel, _ := rtklib(t, quiet(rawCar()), "pos1-posmode=single\npos1-ionoopt=brdc\npos1-elmask=10\npos1-navsys="+mask, false)
		t.Logf("%s: at worst %.3f m and %.4f m/s", system, pos, vel)
		if pos > 1.5 || vel > 0.02 {
			t.Errorf("%s is too far off", system)
		}
	}
}

func TestRTKLIBFixesTheAmbiguities(t *testing.T) {
	s := rawCar()
	s.Faults = []Fault{Slip(20, 1)}
	pos, _, fixed := rtklib(t, s, "pos1-posmode=kinematic\npos1-frequency=l1+l2\npos1-navsys=41", true)
	t.Logf("%.0f%% fixed, at worst %.3f m", 100*fixed, pos)
	if fixed < 0.9 || pos > 0.04 {
		t.Error("that is not RTK")
	}
}

func TestRawEventsFollowTheTrack(t *testing.T) {
	s := rawCar()
	s.Faults = []Fault{Outage(40, 5), FewSatellites(50, 5, 3)}
	run, views := start(t, s), 0
	for arrived, e := range run.Events() {
		if !e.IsGNSS() {
			continue
		}
		if e.Kind != engine.KindRanges || arrived < e.Fix.Time {
			t.Fatalf("at %v: %+v", arrived, e)
		}
		views++
		at := math.Round(e.Fix.Time.SecondsSince(s.Start))
		if few := at >= 50 && at < 55; few != (len(e.View.Sights) == 3) {
			t.Errorf("%d satellites at %g s", len(e.View.Sights), at)
		} else if off := positionError(run, &e.Fix, s.GNSS.AntennaBody).Norm(); !few && (off > 3 || !e.View.Differential) {
			t.Errorf("%g m off at %g s, differential %t", off, at, e.View.Differential)
		}
	}
	if views != 55 {
		t.Errorf("%d views, want 55", views)
	}
}

func TestTheClockStepsInCodeAndPhaseButNotInDoppler(t *testing.T) {
	const stepM = gnss.LightMPerS * clockStepS
	s := quiet(rawCar())
	s.Path = Path{}
	list, steps := epochs(t, s, false), 0
	for i := 1; i < len(list); i++ {
		a, b := list[i-1].Observations[0], list[i].Observations[0]
		wavelength := gnss.LightMPerS / a.Sat.System.FrequencyHz(a.Signal.Band)
		codeM, phaseM, dopplerM := b.RangeM-a.RangeM, (b.PhaseCycles-a.PhaseCycles)*wavelength, -(a.DopplerHz+b.DopplerHz)/2*wavelength
		if math.Abs(phaseM-dopplerM+stepM) < 1 {
			steps++
			dopplerM = phaseM
		}
		if math.Abs(codeM-phaseM) > 0.01 || math.Abs(phaseM-dopplerM) > 0.01 {
			t.Errorf("epoch %d: the code moved by %g m, the phase by %g, and the Doppler says %g", i, codeM, phaseM, dopplerM)
		}
	}
	if steps != 1 {
		t.Errorf("%d steps, want 1", steps)
	}
}

func TestMultipathLasts(t *testing.T) {
	s := quiet(rawCar())
	s.DurationS = 300
	clean := epochs(t, s, false)
	s.Raw.MultipathM, s.Raw.MultipathS = 2, 10
	var power, lagged, n float64
	list := epochs(t, s, false)
	errorAt := func(i, j int) float64 {
		o := list[i].Observations[j]
		return (o.RangeM - clean[i].Observations[j].RangeM) * math.Pow(10, (o.CN0DBHz-nominalDBHz)/20)
	}
	for i := 10; i < len(list); i++ {
		for j := range min(len(list[i].Observations), len(list[i-10].Observations)) {
			if list[i].Observations[j].Sat == list[i-10].Observations[j].Sat {
				power, lagged, n = power+errorAt(i, j)*errorAt(i, j), lagged+errorAt(i, j)*errorAt(i-10, j), n+1
			}
		}
	}
	if sigma, kept := math.Sqrt(power/n), lagged/power; !(math.Abs(sigma-2) < 0.2 && math.Abs(kept-1/math.E) < 0.1) {
		t.Errorf("%g m, of which %g is left after the time constant", sigma, kept)
	}
}

func TestRawFaultsChangeOnlyWhatTheyName(t *testing.T) {
	s := rawCar()
	s.DurationS = 10
	clean := epochs(t, s, false)
	for text, want := range map[string]struct {
		flagged            []int // seconds
		longer, phaseMoved int   // epochs
	}{
		"slip:4:1=2":            {[]int{4}, 0, 7},
		"hidden-slip:4:1=2,1,1": {nil, 0, 7},
		"reflection:4:3=2,30":   {[]int{4, 7}, 3, 7},
		"base-outage:4:3":       {},
	} {
		fault, err := ParseFault(text)
		if err != nil {
			t.Fatal(err)
		}
		s.Faults = []Fault{fault}
		got := want
		got.flagged, got.longer, got.phaseMoved = nil, 0, 0
		for i, raw := range epochs(t, s, false) {
			for j := 0; j < len(raw.Observations); j += 2 {
				o, was := raw.Observations[j], clean[i].Observations[j]
				if o.Slipped != was.Slipped {
					got.flagged = append(got.flagged, i+1)
				}
				if math.Abs(o.RangeM-was.RangeM-30) < 1e-6 {
					got.longer++
				}
				if o.PhaseCycles != was.PhaseCycles {
					got.phaseMoved++
				}
			}
		}
		if base := len(epochs(t, s, true)); !reflect.DeepEqual(got, want) || fault.NeedsBase() != (base == 8) {
			t.Errorf("%s: %+v, want %+v; the base has %d epochs", text, got, want, base)
		}
	}
}

func TestRawFilesComeAndGoWithoutChangingTheOthers(t *testing.T) {
	s, dir := rawCar(), t.TempDir()
	s.DurationS = 2
	with := write(t, s, dir)
	settings, err := config.Load(filepath.Join(dir, settingsName), nil)
	if err != nil || !settings.GNSS.Tight || settings.Base.ECEF.Sub(s.BaseECEF()).Norm() > 1e-4 {
		t.Errorf("the settings are %+v: %v", settings, err)
	}
	s.Raw = Raw{}
	without := write(t, s, dir)
	for name, text := range with {
		if _, kept := without[name]; kept == slices.Contains([]string{roverName, baseName, navName}, name) || kept && name != settingsName && text != without[name] {
			t.Errorf("%s: kept is %t, or it changed", name, kept)
		}
	}
	if len(with) != len(without)+3 {
		t.Errorf("%d files with raw measurements, and %d without", len(with), len(without))
	}
}
