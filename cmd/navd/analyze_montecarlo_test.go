package main

import (
	"encoding/json"
	"strings"
	"testing"

	"navd/internal/analysis/montecarlo"
)

func TestMonteCarloNamesACommandThatRepeatsTheWorstRun(t *testing.T) {
	t.Chdir(t.TempDir())
	worst := func(args string) montecarlo.Worst {
		var r montecarlo.Result
		if err := json.Unmarshal([]byte(wantCommand(t, 0, "analyze montecarlo --json "+args)), &r); err != nil {
			t.Fatal(err)
		}
		return r.Worst
	}
	const study = "car --runs 4 --seed 7 --duration 25 --rate 50 --fault outage:18:3 --fault offset:22:1=1,0,0"
	first := worst(study + " --plot runs.svg")
	wantCommand(t, 0, strings.TrimPrefix(first.Command, "navd "))
	scenario := strings.TrimSuffix(strings.TrimPrefix(first.Command, "navd sim "), " --out worst")
	if again := worst(scenario + " --runs 1 --config worst/navd.toml"); again != first {
		t.Errorf("got %+v, then %+v", first, again)
	}
	if quiet := worst(study + " --set imu.accel_bias_sigma=1e-4"); quiet.NEES < 10*first.NEES {
		t.Errorf("a filter that denies its biases has a NEES of %g, against %g", quiet.NEES, first.NEES)
	}
	if csv := wantCommand(t, 0, "analyze montecarlo --csv "+study, "The worst is seed"); !strings.Contains(csv, "\nnorth,m,20,4,") {
		t.Error(csv)
	}
	wantCommand(t, 1, "analyze montecarlo --runs 0", "give from 1 to")
}
