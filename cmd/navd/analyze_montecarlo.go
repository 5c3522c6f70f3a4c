package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"navd/internal/analysis/montecarlo"
	"navd/internal/analysis/panels"
	"navd/internal/progress"
)

// maxMonteCarloRuns takes hours, and narrows the band to 1%: more is likely a slip.
const maxMonteCarloRuns = 100_000

func newMonteCarloCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "montecarlo [SCENARIO]",
		Short: "Set the errors of many simulated runs against the predicted ones",
		Long: `Montecarlo runs the engine on --runs seeds, from --seed on, on all cores. It compares the
errors of position, velocity and attitude with the sigmas that the engine states. NEES, the
mean of (error/sigma)², is near 1 if they are honest. The number of cores changes no result.

` + designHelp,
		Example: `  navd analyze montecarlo car --runs 50 --fault outage:60:20 --plot runs.svg
  navd analyze montecarlo car --set imu.grade=tactical --csv > runs.csv`,
	}
	makeDesign := addDesignFlags(cmd)
	runs := cmd.Flags().Int("runs", 50, "make `N` runs")
	asJSON := cmd.Flags().Bool("json", false, "print the summary and every epoch as JSON")
	asCSV := cmd.Flags().Bool("csv", false, "print every epoch as CSV, and the summary on standard error")
	plotPath := cmd.Flags().String("plot", "", "draw the errors and the NEES in this .svg or .png `FILE`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case *runs < 1 || *runs > maxMonteCarloRuns:
			return fmt.Errorf("--runs %d: give from 1 to %d", *runs, maxMonteCarloRuns)
		case *asJSON && *asCSV:
			return errors.New("give --json or --csv, not both")
		}
		figure, err := panels.Create(*plotPath)
		if err != nil {
			return err
		}
		defer figure.Discard()
		var d design
		bar := progress.New(cmd.ErrOrStderr(), "montecarlo", int64(*runs))
		found, err := montecarlo.Study{
			Runs: *runs, Workers: runtime.GOMAXPROCS(0), Done: func(runs int) { bar.Set(int64(runs)) },
			Trial: func(run int) (_ montecarlo.Trial, err error) {
				d, err = makeDesign(args, uint64(run))
				return montecarlo.Trial{Scenario: d.scenario, Config: d.config}, err
			},
		}.Run(cmd.Context())
		if bar.Clear(); err != nil {
			return err
		}
		found.Worst.Command = simCommandLine(cmd, d.name, found.Worst.Seed)
		switch out := cmd.OutOrStdout(); {
		case *asJSON:
			err = json.NewEncoder(out).Encode(found)
		case *asCSV:
			cmd.PrintErr(found.Table())
			_, err = fmt.Fprint(out, found.CSV())
		default:
			_, err = fmt.Fprint(out, found.Table())
		}
		return errors.Join(err, figure.Save(found.Figure()))
	}
	return cmd
}

// simCommandLine returns the command that writes one seed of the scenario which cmd's flags chose.
func simCommandLine(cmd *cobra.Command, name string, seed uint64) string {
	var line strings.Builder
	fmt.Fprintf(&line, "navd sim %s --seed %d", name, seed)
	var scenario cobra.Command
	new(simOptions).addScenarioFlags(&scenario)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Name == "seed" || scenario.Flags().Lookup(f.Name) == nil {
			return
		}
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			fmt.Fprintf(&line, " --%s=%s", f.Name, value)
		}
	})
	return line.String() + " --out worst"
}
