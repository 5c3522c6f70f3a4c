package sim

import (
	"fmt"

	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/record"
)

const (
	roverName, baseName, navName = "rover.obs", "base.obs", "broadcast.nav"

	// These are in the settings of every run that has raw measurements, and a base. Their comments
	// tell them from what a user adds beside files that were recorded.
	tightLine, baseTable = "coupling = \"tight\" # for the simulated rover.obs\n", "[base] # of the simulated base.obs\n"
)

func (r *Run) writeRaw(files map[string]*record.File, reached func(seconds float64) error) error {
	if files[navName] == nil {
		return nil
	}
	ephemerides, ionosphere := r.Broadcast()
	if err := rinex.WriteNav(files[navName], ephemerides, ionosphere); err != nil {
		return err
	}
	var signals [gnss.Systems][]gnss.Signal
	for _, sat := range newConstellation(&r.scenario) {
		signals[sat.system] = sat.signals[:]
	}
	rover, base := rinex.NewObsWriter(files[roverName], "ROVER", signals), rinex.NewObsWriter(files[baseName], "BASE", signals)
	for arrived, e := range r.Epochs() {
		writer := rover
		if e.FromBase {
			writer = base
		}
		if err := writer.Write(&e.Raw); err != nil {
			return err
		}
		if err := reached(arrived.SecondsSince(r.scenario.Start)); err != nil {
			return err
		}
	}
	return nil
}

// rawSettings returns what follows the lever arm in the settings.
func (s *Scenario) rawSettings() (text string) {
	if s.Raw.RateHz > 0 {
		text = tightLine
	}
	if p := s.BaseECEF(); s.Raw.Base.RateHz > 0 {
		text += fmt.Sprintf("\n%secef = [%.4f, %.4f, %.4f]\n", baseTable, p.X, p.Y, p.Z)
	}
	return text
}
