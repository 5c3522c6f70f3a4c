package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"navd/internal/analysis"
)

func analyzeRest(t *testing.T, tool string, flags ...string) (string, error) {
	t.Helper()
	var out bytes.Buffer
	root := newRootCommand()
	root.SetOut(&out)
	root.SetArgs(append([]string{"analyze", tool, "rest", "--duration", "5"}, flags...))
	err := root.ExecuteContext(t.Context())
	return out.String(), err
}

func TestBudgetAsJSONSumsToItsTotal(t *testing.T) {
	out, err := analyzeRest(t, "budget", "--json", "--at", "3", "--true", "fix velocity noise=4")
	var budget struct {
		epochJSON
		Sources map[string]analysis.Figures
	}
	if err != nil || json.Unmarshal([]byte(out), &budget) != nil {
		t.Fatalf("%v: %s", err, out)
	}
	var sum float64
	for _, f := range budget.Sources {
		sum += f.VelocityMPerS * f.VelocityMPerS
	}
	if actual := budget.Actual.VelocityMPerS; math.Abs(math.Sqrt(sum)/actual-1) > 1e-9 || actual < 2*budget.Believed.VelocityMPerS || math.Abs(budget.TimeS-3) > 0.3 {
		t.Errorf("the sources sum to %g m/s in %+v", math.Sqrt(sum), budget.epochJSON)
	}
}

func TestCovarianceKeepsItsFigureThroughBadInput(t *testing.T) {
	figure := filepath.Join(t.TempDir(), "rest.svg")
	if out, err := analyzeRest(t, "covariance", "--plot", figure); err != nil || !strings.Contains(out, "95% of the time") {
		t.Fatalf("%v: %s", err, out)
	}
	for flag, want := range map[string]string{
		"--true-grade=best": "tactical", "--true=gyro noise=-1": "a factor from 0", "--consider=wind": "fix wander", "--plot=a.gif": ".svg or .png",
	} {
		if out, err := analyzeRest(t, "covariance", "--plot", figure, flag); err == nil || !strings.Contains(err.Error(), want) || out != "" {
			t.Errorf("%s: %v, want %q", flag, err, want)
		}
	}
	if text, _ := os.ReadFile(figure); !bytes.Contains(text, []byte("heading, °")) {
		t.Error("the figure is lost")
	}
}

func TestObservabilityNamesTheHeadingAtRest(t *testing.T) {
	if out, err := analyzeRest(t, "observability"); err != nil || !strings.Contains(out, "unobservable: heading\n") {
		t.Errorf("%v: %s", err, out)
	}
}
