package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/analysis/panels"
)

// covarianceRows is about how many epochs the table shows.
const covarianceRows = 20

func newCovarianceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "covariance [SCENARIO]",
		Short:   "Predict the accuracy over a scenario",
		Long:    "Covariance predicts the standard deviations of the errors: the actual ones, and those that the\nfilter believes.\n\n" + predictionHelp,
		Example: "  navd analyze covariance car --fault outage:120:30 --grade tactical --true-grade industrial --plot car.svg",
	}
	predict := addPredictionFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print every second as JSON")
	plotPath := cmd.Flags().String("plot", "", "draw the accuracy into this `FILE`, .svg or .png")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		figure, err := panels.Create(*plotPath)
		if err != nil {
			return err
		}
		defer figure.Discard()
		p, err := predict(args, -1)
		if err == nil {
			err = figure.Save(p.Figure())
		}
		if err != nil {
			return err
		}
		if *asJSON {
			var epochs []epochJSON
			for _, e := range p.Epochs {
				epochs = append(epochs, epochOf(e))
			}
			return json.NewEncoder(cmd.OutOrStdout()).Encode(map[string][]epochJSON{"epochs": epochs})
		}
		var text strings.Builder
		fmt.Fprintf(&text, "  time s  %s   believed horizontal m\n", figuresHeader)
		for i, e := range p.Epochs {
			if i%max(len(p.Epochs)/covarianceRows, 1) == 0 || i == len(p.Epochs)-1 || e == p.BudgetAt {
				fmt.Fprintf(&text, "%8.1f  %s%24.3g\n", e.TimeS, figuresText(e.Actual.Figures()), e.Believed.Figures().HorizontalM)
			}
		}
		worst := p.BudgetAt.Actual
		fmt.Fprintf(&text, "\nOnce settled, the horizontal error is worst at %.1f s: within %.3g m half of the time, and %.3g m 95%% of the time.\n",
			p.BudgetAt.TimeS, worst.RadiusM(0.5), worst.RadiusM(0.95))
		_, err = fmt.Fprint(cmd.OutOrStdout(), text.String())
		return err
	}
	return cmd
}
