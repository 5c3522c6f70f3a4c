package sim

import (
	"fmt"
	"io"
)

// WriteSettings writes the navd.toml that describes the simulated rig.
func (r *Run) WriteSettings(out io.Writer) error {
	c := r.scenario.Config()
	var driver, wheels string
	if c.NoIMU {
		driver = "driver = \"none\"\n"
	}
	if w := c.Wheels; r.scenario.Wheels.RateHz > 0 {
		wheels = "\n" + wheelTable
		if r.scenario.Wheels.Declared {
			wheels += fmt.Sprintf("radius = %g\nticks_per_turn = %g\ntrack = %g\n", w.RadiusM, w.TicksPerTurn, w.TrackM)
		}
	}
	_, err := fmt.Fprintf(out, `%s, with seed %d.
vehicle = %q

[imu]
%sgrade = %q
%s
[gnss]
lever_arm = [%g, %g, %g]
%s
[filter]
max_delay = %g
%s`, settingsMark, r.scenario.Seed, c.Vehicle, driver, c.Grade, r.surveySettings(), c.AntennaBody.X, c.AntennaBody.Y, c.AntennaBody.Z, r.scenario.rawSettings(), c.MaxDelay.Seconds(), wheels+r.scenario.readingSettings())
	return err
}
