package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/analysis"
)

func newBudgetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "budget [SCENARIO]",
		Short:   "Give each source's share of the error",
		Long:    "Budget splits the errors at one time among their sources. Shares are of the variance, and sum\nto 100%.\n\n" + predictionHelp,
		Example: "  navd analyze budget car --fault outage:120:30 --at 149",
	}
	predict := addPredictionFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print each source's standard deviations as JSON")
	var at secondsFlag
	cmd.Flags().Var(&at, "at", "the time of the budget (default: that of the worst horizontal error after the run's first tenth)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		atS := -1.0
		if at.override(&atS); at.text != "" && (atS < 0 || math.IsNaN(atS)) {
			return fmt.Errorf("--at %s: give a time from the start of the run", at.text)
		}
		p, err := predict(args, atS)
		switch {
		case err != nil:
			return err
		case *asJSON:
			sources := map[string]analysis.Figures{}
			for _, part := range p.Budget {
				sources[part.Source] = part.Figures()
			}
			return json.NewEncoder(cmd.OutOrStdout()).Encode(struct {
				epochJSON
				Sources map[string]analysis.Figures `json:"sources"`
			}{epochOf(p.BudgetAt), sources})
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), budgetText(&p))
		return err
	}
	return cmd
}

func budgetText(p *analysis.Prediction) string {
	const least = 0.0005 // rounds to 0.0%
	var text strings.Builder
	total, slight := p.BudgetAt.Actual.Figures(), 0
	fmt.Fprintf(&text, "%-34s%s\n", fmt.Sprintf("at %.1f s", p.BudgetAt.TimeS), figuresHeader)
	fmt.Fprintf(&text, "%-34s%s\n%-34s%s\n\n", "believed", figuresText(p.BudgetAt.Believed.Figures()), "actual", figuresText(total))
	for _, part := range p.Budget {
		s := part.Figures().Values()
		for i, whole := range total.Values() {
			if whole > 0 {
				s[i] *= s[i] / (whole * whole)
			}
		}
		if slices.Max(s[:]) < least {
			slight++
			continue
		}
		fmt.Fprintf(&text, "%-34s%11.1f%%%11.1f%%%13.1f%%%9.1f%%%10.1f%%\n", part.Source, 100*s[0], 100*s[1], 100*s[2], 100*s[3], 100*s[4])
	}
	if slight > 0 {
		fmt.Fprintf(&text, "and %d more, each under %g%%; --json lists all\n", slight, 100*least)
	}
	return text.String()
}
