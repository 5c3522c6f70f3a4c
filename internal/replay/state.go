package replay

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"navd/internal/config"
	"navd/internal/saved"
)

// LoadState returns the state in dir, which it leaves as it is, and why any file is of no use.
func LoadState(dir string, s config.Settings) (saved.State, []string, error) {
	state, warnings := saved.Read(dir, saved.RigOf(s))
	if state == (saved.State{}) && len(warnings) == 0 {
		return state, nil, fmt.Errorf("%s: no %s or %s is there: name a daemon's state.dir, or a folder from navd export or --save-state",
			dir, saved.CalibrationName, saved.PoseName)
	}
	return state, warnings, nil
}

// CheckStateDir refuses to save in the daemon's own folder.
func CheckStateDir(dir string, s config.Settings) error {
	ours, _ := filepath.Abs(dir) // these fail only without a working folder, and then so does the replay
	theirs, _ := filepath.Abs(s.State.Dir)
	a, errA := os.Stat(dir)
	b, errB := os.Stat(s.State.Dir)
	if ours == theirs || cmp.Or(errA, errB) == nil && os.SameFile(a, b) {
		return fmt.Errorf("%s: this is state.dir, where only the daemon writes: name another folder, and copy from it while navd is stopped", dir)
	}
	return nil
}

// SaveState writes into dir what the daemon would have left at the end of the replay.
func (s *Summary) SaveState(dir string) (warnings []string, err error) {
	if err := CheckStateDir(dir, s.Settings); err != nil {
		return nil, err
	}
	calibration := saved.Merge(s.Loaded.Calibration, &s.Status.Calibration)
	if calibration == nil {
		return nil, fmt.Errorf("%s: nothing is saved, since the replay learned nothing: it needs IMU samples and fixes", dir)
	}
	folder, _, warnings := saved.Open(dir, saved.RigOf(s.Settings))
	return warnings, cmp.Or(folder.SaveCalibration(calibration), folder.SavePose(saved.ParkedAt(&s.Status)))
}
