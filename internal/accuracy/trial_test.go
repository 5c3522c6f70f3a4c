package accuracy

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/replay"
	"navd/internal/solver"
	"navd/internal/testenv"
)

// trial is a recording with its navd.toml, replayed and scored in one way.
type trial struct {
	name            string
	recording, gnss string // the folder, and the file in it
	wheel           string
	nav, base       string
	fewSatellites   bool // in the outages the highest few remain
	removeOffset    bool // the reference has another datum
	sets            []string
	altered         alteration
	cutsS           []float64 // the outages are replayed from each of these times; with none, from the start
	outages         []string  // a replay for each; with none, one replay
	smooth          bool
	scored          string // if set, the part of the one outage that is scored
	outageCount     int    // that the replays must score together
	skipS           float64
	figures         []figure
}

// result is what score prints for one replay, and that replay's summary.
type result struct {
	Coverage   float64
	Horizontal struct{ RMS, P95 float64 }
	Inside95   float64
	SigmaP50   float64 `json:"sigma_p50"`
	Outage     struct {
		N, Lost    int
		RMS, Max   float64
		Errors     []float64
		SigmaRatio *float64 `json:"sigma_ratio"`
	}
	Attitude, Tilt struct{ RMS float64 }
	YawCoverage    float64 `json:"yaw_coverage"`

	summary replay.Summary
}

// minCoverage keeps a solution from scoring well by leaving its bad epochs empty.
const minCoverage = 0.99

func (tr trial) run(t *testing.T) []result {
	outages := tr.outages
	if outages == nil {
		outages = []string{""}
	}
	cutsS := tr.cutsS
	if cutsS == nil {
		cutsS = []float64{0}
	}
	var results []result
	scored, lost := 0, 0
	for _, cutS := range cutsS {
		dir := tr.folder(t, cutS)
		for _, outage := range outages {
			r := tr.replay(t, dir, outage)
			t.Logf("from %g s, outages %q: %v m", cutS, outage, r.Outage.Errors)
			if r.Coverage < minCoverage {
				t.Errorf("only %.1f%% of the epochs have a position", 100*r.Coverage)
			}
			results, scored, lost = append(results, r), scored+r.Outage.N, lost+r.Outage.Lost
		}
	}
	if scored != tr.outageCount || lost > 0 {
		t.Errorf("%d outages scored and %d lost, want %d and none", scored, lost, tr.outageCount)
	}
	return results
}

func (tr trial) replay(t *testing.T, dir, outage string) result {
	python, err := exec.LookPath("python3")
	if err != nil {
		testenv.Missing(t, "python3")
	}
	file := func(name string) string { return filepath.Join(dir, name) }
	settings, err := config.Load(testenv.Shared(t, "data", tr.recording, "navd.toml"), tr.sets)
	must(t, err)
	settings.GNSS.LeverBody = geo.Exp(tr.altered.turn).Apply(settings.GNSS.LeverBody)
	solution, err := os.Create(filepath.Join(t.TempDir(), "solution.csv"))
	must(t, err)

	opts := replay.Options{IMU: file("imu.csv"), Engine: settings.Engine(), Smooth: tr.smooth}
	opts.Solver = solver.Config{Systems: settings.GNSS.Systems, BaseECEF: settings.Base.ECEF, Tight: settings.GNSS.Tight}
	if tr.gnss != "" {
		opts.GNSS = file(tr.gnss)
	}
	if tr.wheel != "" {
		opts.Wheel = file(tr.wheel)
	}
	if tr.nav != "" {
		opts.Nav = []string{file(tr.nav)}
	}
	if tr.base != "" {
		opts.Base = file(tr.base)
	}
	score := exec.Command(python, testenv.Shared(t, "score"), solution.Name(), file("reference.csv"), fmt.Sprint("--skip=", tr.skipS))
	if outage != "" {
		parsed, err := replay.ParseOutage(outage)
		must(t, err)
		// Outages count from the first IMU sample, and must not move with its clock.
		parsed.Start -= tr.altered.clock
		_, rest, _ := strings.Cut(cmp.Or(tr.scored, outage), ":")
		opts.Outages, score.Args = []replay.Outage{parsed}, append(score.Args, fmt.Sprintf("--outage=%g:%s", parsed.Start.Seconds(), rest))
	}
	if tr.fewSatellites {
		opts.GNSS, opts.Outages = thinned(t, &opts), nil
	}
	if tr.removeOffset {
		score.Args = append(score.Args, "--remove-offset")
	}
	var r result
	r.summary, err = replay.Run(t.Context(), opts, solution)
	must(t, err)
	must(t, solution.Close())

	var complaint bytes.Buffer
	score.Stderr = &complaint
	figures, err := score.Output()
	if err != nil {
		t.Fatalf("score: %v\n%s", err, &complaint)
	}
	must(t, json.Unmarshal(figures, &r))
	return r
}

// pooled returns the RMS over all outages, from each replay's RMS over its own.
func pooled(results []result, rms func(result) float64) float64 {
	var squares, n float64
	for _, r := range results {
		squares += float64(r.Outage.N) * rms(r) * rms(r)
		n += float64(r.Outage.N)
	}
	return math.Sqrt(squares / n)
}

func outageRMS(results []result) float64 {
	return pooled(results, func(r result) float64 { return r.Outage.RMS })
}

func sigmaRatio(results []result) float64 {
	return pooled(results, func(r result) float64 {
		if r.Outage.SigmaRatio == nil {
			return math.NaN()
		}
		return *r.Outage.SigmaRatio
	})
}

func worstOutage(results []result) (worst float64) {
	for _, r := range results {
		worst = max(worst, r.Outage.Max)
	}
	return worst
}

func horizontalP95(results []result) float64 { return results[0].Horizontal.P95 }

func coverage(results []result) float64 { return results[0].Coverage }
func inside95(results []result) float64 { return results[0].Inside95 }
func sigmaP50(results []result) float64 { return results[0].SigmaP50 }

func sigmaOverRMS(results []result) float64 { return results[0].SigmaP50 / results[0].Horizontal.RMS }

func headingKnownAt(results []result) float64 {
	s := results[0].summary
	if !s.HeadingKnown {
		return math.Inf(1)
	}
	return s.HeadingAt.SecondsSince(s.First)
}

func TestPoolingWeighsEachOutageAlike(t *testing.T) {
	var one, three result // errors of 7 m; and of 1 m, 1 m and 7 m
	one.Outage.N, one.Outage.RMS = 1, 7
	three.Outage.N, three.Outage.RMS = 3, math.Sqrt(51.0/3)
	if got := outageRMS([]result{one, three}); math.Abs(got-5) > 1e-12 {
		t.Errorf("pooled RMS is %v, want 5", got)
	}
}
