package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Limits on a scenario, beyond any real rig.
const (
	maxRateHz = 10e3
	maxDelayS = 60
	minLegS   = 1e-3
	minWaveS  = 1 // ten knots of the track
)

// check reports a value with which a run would stall or run backwards.
func (s *Scenario) check() error {
	err := cmp.Or(
		within("the duration", s.DurationS, 0, Forever, "s"),
		s.Wheels.check(),
		s.checkRaw(),
		s.checkSensors(),
		within("the GNSS rate", s.GNSS.RateHz, 0, maxRateHz, "Hz"),
		within("the GNSS phase", s.GNSS.PhaseS, 0, Forever, "s"),
		within("the GNSS delay", s.GNSS.DelayS, 0, maxDelayS, "s"),
		within("the GNSS jitter", s.GNSS.JitterS, 0, maxDelayS, "s"),
		within("the velocity lag", s.GNSS.VelocityLagS, 0, maxDelayS, "s"),
		within("the wander's time constant", s.GNSS.WanderS, 0, Forever, "s"),
	)
	if s.IMU.RateHz != 0 || s.Wheels.RateHz == 0 {
		err = cmp.Or(err, within("the IMU rate", s.IMU.RateHz, 1, maxRateHz, "Hz"))
	}
	for _, l := range slices.Concat(s.Path.Legs, s.Path.Loop) {
		err = cmp.Or(err, within("a leg's length", l.Seconds, minLegS, Forever, "s"), within("a leg's ease", l.EaseS, 0, Forever, "s"))
	}
	for _, t := range slices.Concat(s.IMU.AccelVibration.Tones, s.IMU.GyroVibration.Tones) {
		err = cmp.Or(err, within("a tone", t.Hz, 1.0/Forever, maxRateHz, "Hz"))
	}
	for _, w := range s.Path.Waves {
		err = cmp.Or(err, within("a wave's period", w.PeriodS, minWaveS, Forever, "s"))
	}
	for _, f := range s.Faults {
		err = cmp.Or(err, f.check(), s.checkPart(f.part))
	}
	return err
}

func (f *Fault) check() error {
	switch {
	case f.sky.most < 0 || f.sky.rank < 0 || f.sky.rank == 0 && !f.sky.limited && f.sky != skyFault{}:
		return errors.New("a count of satellites is at least 0, and a rank at least 1, for the highest")
	case f.Effect == nil && f.sky == skyFault{}:
		return errors.New("a fault has no effect: make it with a function such as Outage")
	case f.EveryS != 0 && !(f.EveryS >= f.LengthS && f.EveryS <= Forever):
		return fmt.Errorf("a fault of %g s cannot repeat every %g s: make EVERY at least LENGTH", f.LengthS, f.EveryS)
	}
	return cmp.Or(within("a fault's start", f.StartS, 0, Forever, "s"), within("a fault's length", f.LengthS, 1e-6, Forever, "s"))
}

func within(what string, value, low, high float64, unit string) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %g %s: it must be from %g to %g %s", what, value, unit, low, high, unit)
}
