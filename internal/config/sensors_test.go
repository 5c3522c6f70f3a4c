package config

import (
	"reflect"
	"strings"
	"testing"

	"navd/internal/geo"
)

func TestSensorsReachTheEngineAndComeBack(t *testing.T) {
	s, err := Parse("f", []byte(`
dvl = { lever_arm = [1, 2, 3], mount = [0, 1, 45], beam_tilt = 22.5, beam_azimuths = [0, 90, 180, 270] }
depth.lever_arm = [0, 0, 0.3]
heading.mount = -90
attitude.mount = [180, 0, 0]
pose = { lever_arm = [0.1, 0, 0], mount = [0, 10, 0], frame = "flu", origin = [48.1, 11.6, 560], yaw = 33 }
[lbl]
lever_arm = [0, 0, -1]
sound_speed = 1480
[[lbl.transponders]]
id = 7
position = [32.7, -117.2, -60]
delay = 0.05
`), nil)
	if err != nil {
		t.Fatal(err)
	}
	r := s.Engine().Sensors
	if b := r.LBL.Transponders[0]; b.ID != 7 || b.DelayS != 0.05 || b.Position.HeightM != -60 || !r.Pose.ZUp ||
		r.Heading.MountRad != -90*geo.Degree || r.DVL.BeamAzimuthsRad[1] != 90*geo.Degree {
		t.Errorf("%+v", r)
	}
	if back, err := Parse("f", s.TOML(), nil); err != nil || !reflect.DeepEqual(back, s) {
		t.Errorf("%v, from\n%s", err, s.TOML())
	}
}

func TestBadSensorSettingsAreNamed(t *testing.T) {
	for set, want := range map[string]string{
		"lbl.transponders=[{id=1}]": "lbl.transponders[0]: a transponder needs an id and a position",
		"lbl.transponders=[{id=1,position=[0,0,0]},{id=1,position=[1,0,0]}]": "an earlier transponder has the id 1",
		"dvl.beam_azimuths=[0,0,0,0]":                                        "an earlier beam points the same way",
		"pose.yaw=90":                                                        "pose.origin is missing",
	} {
		if _, err := Parse("", nil, []string{set}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}
