package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/sim"
)

func newAnalyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "analyze",
		Short:   "Predict what a rig can do before it is built",
		Example: "  navd analyze budget car --fault outage:60:30",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newAllanCommand(), newMonteCarloCommand())
	cmd.AddCommand(newCovarianceCommand(), newBudgetCommand(), newObservabilityCommand())
	return cmd
}

// design is a simulated rig, and the settings with which the engine meets it.
type design struct {
	name     string
	scenario sim.Scenario
	config   engine.Config
}

// designHelp ends the help of the commands that call addDesignFlags.
const designHelp = `SCENARIO (default car) and its flags are those of navd sim; see navd sim --list.
The settings are those that navd sim would write, or those of --config, and then --set.`

// addDesignFlags gives cmd the scenario's flags, --config and --set. The function that it
// returns makes the design that they and the arguments name, for the seed --seed + run.
func addDesignFlags(cmd *cobra.Command) func(args []string, run uint64) (design, error) {
	var options simOptions
	options.addScenarioFlags(cmd)
	cmd.Args = cobra.MaximumNArgs(1)
	loadSettings := addSettingsFlags(cmd)
	return func(args []string, run uint64) (d design, err error) {
		if d.name = "car"; len(args) > 0 {
			d.name = args[0]
		}
		o := options
		o.seed += run
		if d.scenario, err = o.scenario(d.name, cmd.Flags().Changed); err != nil {
			return d, err
		}
		simulated, err := sim.New(d.scenario)
		if err != nil {
			return d, err
		}
		if s := &d.scenario; s.DurationS*max(s.IMU.RateHz, s.Wheels.RateHz) > maxSimSamples {
			return d, fmt.Errorf("%g s is over the limit of %g samples: lower --duration or --rate", s.DurationS, maxSimSamples)
		}
		var settings config.Settings
		if cmd.Flags().Changed("config") {
			settings, err = loadSettings()
		} else {
			var text bytes.Buffer
			_ = simulated.WriteSettings(&text) // a buffer does not fail
			settings, err = config.Parse("the settings of "+d.name, text.Bytes(), setFlags(cmd))
		}
		if err != nil {
			return d, err
		}
		d.config = settings.Engine()
		return d, nil
	}
}
