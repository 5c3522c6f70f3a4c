package replay

import (
	"io"
	"path/filepath"
	"testing"

	"navd/internal/sim"
)

func TestWithNoIMUEachWheelSampleHasARow(t *testing.T) {
	for _, form := range []sim.WheelForm{sim.WheelSpeed, sim.WheelSides, sim.WheelTicks} {
		s, dir := sim.Encoders(1), t.TempDir()
		s.DurationS, s.Wheels.Form = 20, form
		run, err := sim.New(s)
		must(t, err)
		must(t, run.WriteFiles(t.Context(), dir, func(float64) {}))
		opts := Options{Wheel: filepath.Join(dir, "wheel.csv"), GNSS: filepath.Join(dir, "fixes.csv"), Engine: s.Config()}
		opts.Engine.NoIMU = false // as with no settings
		summary, err := Run(t.Context(), opts, io.Discard)
		if err != nil || summary.Rows != 1000 || summary.HeadingKnown != (form != sim.WheelSpeed) {
			t.Errorf("form %d: %v\n%s", form, err, &summary)
		}
	}
}
