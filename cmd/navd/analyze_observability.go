package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/analysis"
)

func newObservabilityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "observability [SCENARIO]",
		Short: "Name what a scenario's motion leaves unobservable",
		Long: `Observability plays a scenario with perfect sensors, and finds which errors of the start its
measurements can tell apart. A direction is unobservable if the whole run says less of it
than was known at the start.

` + designHelp,
		Example: "  navd analyze observability rest",
	}
	makeDesign := addDesignFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the states, the singular values and the directions as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		d, err := makeDesign(args, 0)
		if err != nil {
			return err
		}
		watched, bar := d.withProgress(cmd)
		o, err := analysis.Observe(cmd.Context(), watched)
		if bar.Clear(); err != nil {
			return err
		}
		if o.Restarts > 0 {
			cmd.PrintErrln("warning: the filter started afresh during the run; only what followed counts")
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(o)
		}
		var text strings.Builder
		fmt.Fprintf(&text, "rank %d of %d\n", o.Rank, len(o.States))
		for _, direction := range o.Unobservable {
			fmt.Fprintf(&text, "unobservable: %s\n", direction)
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), text.String())
		return err
	}
	return cmd
}
