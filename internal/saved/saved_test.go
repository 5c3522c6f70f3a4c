package saved

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"navd/internal/aid"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
)

func rigWith(t *testing.T, sets ...string) Rig {
	t.Helper()
	s, err := config.Load("", append([]string{"vehicle=car", "gnss.lever_arm=[0.3,-0.2,-1]"}, sets...))
	must(t, err)
	return RigOf(s)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fill sets every float by reflection, so that a value which the files forget is noticed.
func fill(v reflect.Value, r *rand.Rand) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), r)
		}
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), r)
		}
	default:
		v.SetFloat(0.4 * r.Float64() * math.Pow10(-r.IntN(12)))
	}
}

func drawn(seed uint64) State {
	s, r := State{new(engine.Calibration), new(engine.Pose)}, rand.New(rand.NewPCG(seed, 1))
	fill(reflect.ValueOf(s.Calibration).Elem(), r)
	fill(reflect.ValueOf(s.Pose).Elem(), r)
	s.Calibration.IMULateS.Value, s.Calibration.VelocityLagS.Value, s.Pose.Position.HeightM = -s.Calibration.IMULateS.Value, 0, 1580
	return s
}

func TestEveryValueReadsBackExactly(t *testing.T) {
	rig := rigWith(t)
	for seed := range uint64(200) {
		want := drawn(seed)
		if got, warnings := want.Files(rig).State(rig); !reflect.DeepEqual(got, want) {
			t.Fatalf("%v\n got %+v %+v\nwant %+v %+v", warnings, got.Calibration, got.Pose, want.Calibration, want.Pose)
		}
	}
}

func TestMissingValuesAreUnknownAndStrangeOnesPassedOver(t *testing.T) {
	rig, want := rigWith(t), engine.Calibration{IMULateS: aid.Estimate{Value: 1, Sigma: 0.5}}
	text := append(encodeCalibration(&want, rig), "later_m = { value = 1, sigma = 2 }\n"...)
	if got, err := decodeCalibration(text, rig); err != nil || *got != want {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestMergeNeverForgets(t *testing.T) {
	old := drawn(1).Calibration
	learned := engine.Calibration{IMULateS: aid.Estimate{Value: 0.1, Sigma: 0.01}, VelocityLagS: aid.Estimate{Value: math.NaN(), Sigma: 1}}
	learned.Chassis.AxleM.Value = 3
	want := *old
	want.IMULateS = learned.IMULateS
	if got := Merge(old, &learned); *got != want || Merge(nil, &engine.Calibration{}) != nil {
		t.Errorf("got %+v", got)
	}
}

func TestAFileOfNoUseIsSetAside(t *testing.T) {
	rig := rigWith(t)
	good := State{&engine.Calibration{IMULateS: aid.Estimate{Value: 0.125, Sigma: 0.25}}, &engine.Pose{Position: geo.Geodetic{LatRad: 0.125}}}
	for name, text := range good.Files(rig) {
		edit := func(from, to string) []byte { return bytes.Replace(text, []byte(from), []byte(to), 1) }
		for _, c := range []struct {
			text  []byte
			cause string
		}{
			{nil, "empty"},
			{make([]byte, 500), "line 1"},
			{make([]byte, maxFileBytes+1), "larger than"},
			{[]byte(`{"gain": 3}`), "another program's"},
			{[]byte("gain = 3\n"), "another program's"},
			{text[:len(text)-1], "damaged: its last line has no end"},
			{edit("[rig]", "[other]"), "damaged: it lacks"},
			{edit("version = 1", "version = 2\nvalues2 = 1"), "version 2"},
			{edit("0.125", "1e9"), "absurd"},
			{edit("0.125", "nan"), "absurd"},
			{edit("0.125", `"x"`), "line 13"},
			{good.Files(rigWith(t, "vehicle=rover"))[name], `vehicle was "rover", and is now "car"`},
			{good.Files(rigWith(t, "imu.axes=-y,-x,-z"))[name], "imu.axes"},
			{good.Files(rigWith(t, "imu.grade=tactical"))[name], "imu.grade"},
			{good.Files(rigWith(t, "imu.driver=none"))[name], "imu.driver"},
			{good.Files(rigWith(t, "gnss.lever_arm=[0,0,0]"))[name], "gnss.lever_arm"},
		} {
			dir := t.TempDir()
			path := filepath.Join(dir, name)
			must(t, os.WriteFile(path, c.text, 0o600))
			must(t, os.WriteFile(path+".aside-1", []byte("earlier"), 0o600))
			if s, warnings := Read(dir, rig); s != (State{}) || len(warnings) != 1 {
				t.Errorf("%s, %s: read %v, %q", name, c.cause, s, warnings)
			}
			_, s, warnings := Open(dir, rig)
			if s != (State{}) || len(warnings) != 1 || !strings.Contains(warnings[0], c.cause) || !strings.HasPrefix(warnings[0], path) {
				t.Errorf("%s, %s: got %v, %q", name, c.cause, s, warnings)
			}
			earlier, _ := os.ReadFile(path + ".aside-1")
			aside, err := os.ReadFile(path + ".aside-2")
			if _, gone := os.Stat(path); err != nil || gone == nil || !bytes.Equal(aside, c.text) || string(earlier) != "earlier" {
				t.Errorf("%s, %s: not set aside whole: %v", name, c.cause, err)
			}
		}
	}
}

func TestFolderSavesRemovesAndSweeps(t *testing.T) {
	rig, dir, want := rigWith(t), filepath.Join(t.TempDir(), "new", "state"), drawn(2)
	f, _, _ := Open(dir, rig)
	must(t, f.SavePose(nil))
	must(t, f.SaveCalibration(want.Calibration))
	must(t, f.SavePose(want.Pose))
	must(t, os.WriteFile(f.Path(".navd-"+PoseName+"-7"), []byte("form"), 0o600))
	f, got, warnings := Open(dir, rig)
	if !reflect.DeepEqual(got, want) || warnings != nil {
		t.Errorf("got %v, %q", got, warnings)
	}
	must(t, f.SavePose(nil))
	if left, _ := os.ReadDir(dir); len(left) != 1 || left[0].Name() != CalibrationName {
		t.Errorf("left %v", left)
	}

	f, _, warnings = Open(f.Path(CalibrationName), rig)
	if err := f.SavePose(want.Pose); warnings != nil || err == nil || !strings.Contains(err.Error(), "cannot write it: not a directory") {
		t.Errorf("with a file for a folder: %q, %v", warnings, err)
	}
}
