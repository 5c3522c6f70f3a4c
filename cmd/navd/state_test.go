package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReplayUsesSavedStateOnlyWhenTold(t *testing.T) {
	for _, rig := range []savingRig{
		{scenario: "encoders", input: "--wheel town/wheel.csv", learns: "wheel_m_per_tick", otherVehicle: "car"},
		{scenario: "car", input: "--imu town/imu.csv", learns: "mount_yaw_rad", otherVehicle: "rover", viewAngles: 3},
	} {
		t.Run(rig.scenario, rig.replayWithState)
	}
}

type savingRig struct {
	scenario, input string
	learns          string // a key of its calibration
	otherVehicle    string
	viewAngles      int // that the vehicle's view must fill, at least
}

func (rig savingRig) replayWithState(t *testing.T) {
	t.Chdir(t.TempDir())
	wantCommand(t, 0, "sim "+rig.scenario+" --duration 40s --out town")
	replay := "replay --config town/navd.toml --gnss town/fixes.csv " + rig.input + " "
	fresh := wantCommand(t, 0, replay+"--save-state learned")
	file := filepath.Join("learned", "calibration.toml")
	learned, err := os.ReadFile(file)
	if err != nil || !strings.Contains(string(learned), rig.learns) {
		t.Fatalf("%v\n%s", err, learned)
	}
	if wantCommand(t, 0, replay+"--set state.dir=learned") != fresh {
		t.Error("state.dir changes a replay")
	}
	if wantCommand(t, 0, replay+"--state learned", "started from a saved calibration") == fresh {
		t.Error("--state changes nothing")
	}
	wantCommand(t, 0, replay+"--state learned --set vehicle="+rig.otherVehicle, "warning: "+file, "another rig")
	wantCommand(t, exitFailure, replay+"--state town", "town: no calibration.toml")
	wantCommand(t, exitFailure, replay+"--set state.dir=learned --save-state ./learned/", "only the daemon writes")
	wantCommand(t, exitFailure, "replay town --state learned", "a field log starts from")
	if after, _ := os.ReadFile(file); string(after) != string(learned) {
		t.Error("a replay changed the state that it was to read")
	}

	wantCommand(t, exitFailure, replay+"--views car", "no view", "vehicle")
	plain, viewed := strings.Fields(fresh), strings.Fields(wantCommand(t, 0, replay+"--views vehicle"))
	last := len(plain) - 1
	added, same := strings.CutPrefix(viewed[last], plain[last]+",")
	if viewed[0] != plain[0]+",vehicle_roll,vehicle_pitch,vehicle_yaw" || !same || strings.Count(added, ",") != 2 ||
		strings.Count(added, ".") < rig.viewAngles {
		t.Errorf("with the view:\n%s\n%s", viewed[0], viewed[last])
	}
}
