package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/engine"
	"navd/internal/imu"
	"navd/internal/progress"
	"navd/internal/sim"
)

const (
	perfectGrade = "perfect"

	// maxSimSamples is 11 days at 100 Hz, and about 35 GB: more is likely a slip.
	maxSimSamples = 100e6

	// maxSimRawS is a week, and about 10 GB of observations.
	maxSimRawS = 604800
)

type simOptions struct {
	out, grade, wheels      string
	seed                    uint64
	rateHz                  float64
	duration, delay, jitter secondsFlag
	faults                  []string
	list, raw, base         bool
}

func newSimCommand() *cobra.Command {
	var o simOptions
	cmd := &cobra.Command{
		Use:   "sim [SCENARIO] --out DIR",
		Short: "Write a simulated recording with its truth",
		Long: "Write imu.csv, a file for each other sensor, truth.csv and navd.toml for a scenario (default car).\n" +
			"The same seed gives the same files. Times are seconds, or have a unit: 120ms, 10m.\n\n" +
			"Faults, in seconds from the start, metres and µT:\n  " + strings.Join(sim.FaultForms(), "\n  "),
		Example: "  navd sim car --out town --delay 0.12 --fault outage:60:15:90 --fault offset:200:20=700,0,0\n" +
			"  navd replay --config town/navd.toml --imu town/imu.csv --gnss town/fixes.csv --out town/solution.csv",
		Args: cobra.MaximumNArgs(1),
		RunE: o.run,
	}
	f := cmd.Flags()
	f.StringVar(&o.out, "out", "", "write the files into this `DIR`")
	o.addScenarioFlags(cmd)
	f.BoolVar(&o.list, "list", false, "list the scenarios")
	return cmd
}

// addScenarioFlags gives cmd the flags that change a scenario.
func (o *simOptions) addScenarioFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.Uint64Var(&o.seed, "seed", 1, "seed `N` of every random draw")
	f.Var(&o.duration, "duration", "length of the run (default: the scenario's)")
	f.StringVar(&o.grade, "grade", "", "the IMU's `GRADE`: "+simGrades()+" (default: the scenario's)")
	f.Float64Var(&o.rateHz, "rate", 0, "the IMU's rate in `HZ` (default: the scenario's)")
	f.Var(&o.delay, "delay", "how late every fix arrives (default: the scenario's)")
	f.Var(&o.jitter, "jitter", "the most by which a fix is later still (default: the scenario's)")
	f.StringVar(&o.wheels, "wheels", "", "add wheels (wheel.csv), in this `FORM`: "+strings.Join(sim.WheelFormNames(), ", "))
	f.BoolVar(&o.raw, "raw", false, "add raw measurements (rover.obs and broadcast.nav)")
	f.BoolVar(&o.base, "base", false, "with --raw, add a base 1 km away (base.obs)")
	f.StringArrayVar(&o.faults, "fault", nil, "add a `FAULT`; repeatable")
}

func simGrades() string { return strings.Join(imu.GradeNames(), ", ") + " or " + perfectGrade }

func (o *simOptions) run(cmd *cobra.Command, args []string) error {
	if o.list {
		var text strings.Builder
		for _, n := range sim.Catalogue() {
			fmt.Fprintf(&text, "%-15s %s\n", n.Name, n.About)
		}
		_, err := fmt.Fprint(cmd.OutOrStdout(), text.String())
		return err
	}
	name := "car"
	if len(args) > 0 {
		name = args[0]
	}
	s, err := o.scenario(name, cmd.Flags().Changed)
	if err != nil {
		return err
	}
	run, err := sim.New(s)
	switch {
	case err != nil:
		return err
	case s.DurationS*max(s.IMU.RateHz, s.Wheels.RateHz) > maxSimSamples:
		return fmt.Errorf("%g s at %g Hz is over the limit of %g samples: lower --duration or --rate", s.DurationS, max(s.IMU.RateHz, s.Wheels.RateHz), maxSimSamples)
	case o.raw && s.DurationS > maxSimRawS:
		return fmt.Errorf("%g s is over the limit of %d s for --raw: lower --duration", s.DurationS, maxSimRawS)
	case o.out == "":
		return errors.New("no folder for the files: give --out DIR")
	}

	const percent = 100
	bar := progress.New(cmd.ErrOrStderr(), "sim", percent)
	err = run.WriteFiles(cmd.Context(), o.out, func(share float64) { bar.Set(int64(share * percent)) })
	bar.Clear()
	if err == nil {
		cmd.PrintErrf("wrote %g s of %s to %s: %s\n", s.DurationS, name, o.out, strings.Join(run.FileNames(), ", "))
	}
	return err
}

// scenario returns the named scenario as the flags change it.
func (o *simOptions) scenario(name string, given func(flag string) bool) (sim.Scenario, error) {
	all := sim.Catalogue()
	i := slices.IndexFunc(all, func(n sim.Named) bool { return n.Name == name })
	if i < 0 {
		return sim.Scenario{}, fmt.Errorf("no scenario is called %q; see navd sim --list", name)
	}
	s := all[i].Make(o.seed)
	if s.IMU.RateHz != 0 && given("rate") {
		s.IMU.RateHz = o.rateHz
	}
	switch form := slices.Index(sim.WheelFormNames(), o.wheels); {
	case o.wheels == "":
	case form < 0:
		return s, fmt.Errorf("--wheels %s: choose from %s", o.wheels, strings.Join(sim.WheelFormNames(), ", "))
	case s.Vehicle == engine.Car:
		s.Wheels = sim.CarWheels(sim.WheelForm(form))
	default:
		s.Wheels = sim.RobotWheels(sim.WheelForm(form))
	}
	if o.raw {
		if s.GNSS.RateHz == 0 || s.GNSS.SurfaceOnly {
			return s, fmt.Errorf("--raw: %s is not under an open sky: choose another scenario", name)
		}
		s.Raw = sim.OpenSky()
	}
	if o.base {
		if !o.raw {
			return s, errors.New("--base: a base corrects raw measurements: give --raw too")
		}
		s.Raw.Base = sim.NearBase()
	}
	o.duration.override(&s.DurationS)
	o.delay.override(&s.GNSS.DelayS)
	o.jitter.override(&s.GNSS.JitterS)

	switch grade := slices.Index(imu.GradeNames(), o.grade); {
	case !given("grade"):
	case grade >= 0:
		s.SetGrade(imu.Grade(grade))
	case o.grade == perfectGrade:
		s.Grade, s.IMU.Errors = imu.Navigation, imu.Spec{}
	default:
		return s, fmt.Errorf("--grade %s: choose %s", o.grade, simGrades())
	}

	for _, text := range o.faults {
		fault, err := sim.ParseFault(text)
		if err != nil {
			return s, fmt.Errorf("--fault %s: %w", text, err)
		}
		if strings.HasPrefix(text, "wheel") && s.Wheels.RateHz == 0 {
			return s, fmt.Errorf("--fault %s: the run has no wheels: give --wheels FORM", text)
		}
		if lacking := s.Lacks(&fault); lacking != "" {
			return s, fmt.Errorf("--fault %s: %s has no %s: see navd sim --list for one that has", text, name, lacking)
		}
		if fault.NeedsBase() && !o.base {
			return s, fmt.Errorf("--fault %s: the run has no base: give --raw --base", text)
		}
		if fault.NeedsRaw() && !o.raw {
			return s, fmt.Errorf("--fault %s: the run has no raw measurements: give --raw", text)
		}
		if fault.StartS > s.DurationS {
			return s, fmt.Errorf("--fault %s: it starts after the run ends, at %g s: raise --duration", text, s.DurationS)
		}
		s.Faults = append(s.Faults, fault)
	}
	return s, nil
}
