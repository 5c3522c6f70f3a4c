package saved

import (
	"os"
	"path/filepath"
	"testing"
)

// The samples are of navd sim encoders --duration 64.6s, replayed with --save-state. They are never made again.
func TestVersion1StillOpensWhole(t *testing.T) {
	const dir = "testdata/version1"
	rig := rigWith(t, "vehicle=rover", "imu.driver=none", "gnss.lever_arm=[0.2,0,-0.4]", "wheel.radius=0.1", "wheel.ticks_per_turn=2048", "wheel.track=0.5")
	s, warnings := Read(dir, rig)
	if warnings != nil {
		t.Fatal(warnings)
	}
	for _, name := range Names() {
		want, err := os.ReadFile(filepath.Join(dir, name))
		if got := s.Files(rig)[name]; err != nil || string(got) != string(want) {
			t.Errorf("%s: %v; it reads as\n%s", name, err, got)
		}
	}
}
