// Package saved holds what navd remembers from one run to the next: the calibration, and
// the pose at which the vehicle is parked. Each is a small TOML file that states its
// version and the rig that it belongs to. Numbers are the engine's own, in SI units and
// radians, so they read back exactly. The satellites' orbits have a third file, for any rig.
//
// A new calibration value is one line in calibration.go. It needs no new version, since a
// missing value is unknown and a strange one is passed over.
package saved

import (
	"fmt"

	"navd/internal/engine"
)

// The names of the files.
const (
	CalibrationName = "calibration.toml"
	PoseName        = "pose.toml"
)

// State is what a run starts from. A nil part is unknown.
type State struct {
	Calibration *engine.Calibration
	Pose        *engine.Pose
}

// Files is a State as text, by the files' names.
type Files map[string][]byte

// Names lists the files that a State may have.
func Names() []string { return []string{CalibrationName, PoseName} }

// Start returns cfg, made to start from s.
func (s State) Start(cfg engine.Config) engine.Config {
	cfg.Calibration, cfg.Parked = s.Calibration, s.Pose
	return cfg
}

// Files returns the text of each part that is known.
func (s State) Files(rig Rig) Files {
	files := Files{}
	if s.Calibration != nil {
		files[CalibrationName] = encodeCalibration(s.Calibration, rig)
	}
	if s.Pose != nil {
		files[PoseName] = encodePose(s.Pose, rig)
	}
	return files
}

// State returns what the files hold for the rig, and why each of the others is of no use.
func (f Files) State(rig Rig) (s State, warnings []string) {
	for _, name := range Names() {
		if text, has := f[name]; has {
			if err := s.decode(name, text, rig); err != nil {
				warnings = append(warnings, fmt.Sprintf("%s: %v; starting without it", name, err))
			}
		}
	}
	return s, warnings
}

func (s *State) decode(name string, text []byte, rig Rig) (err error) {
	if name == PoseName {
		s.Pose, err = decodePose(text, rig)
	} else {
		s.Calibration, err = decodeCalibration(text, rig)
	}
	return err
}
