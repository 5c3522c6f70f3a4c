package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/analysis"
	"navd/internal/analysis/panels"
	"navd/internal/imu"
	"navd/internal/progress"
)

const (
	figuresHeader = "horizontal m  vertical m  velocity m/s    tilt °  heading °"
	figuresFormat = "%12.3g%12.3g%14.3g%10.3g%11.3g"

	// covarianceRows is about how many epochs the table shows.
	covarianceRows = 20

	// maxSourceFactor keeps the variances finite.
	maxSourceFactor = 1e9

	predictionHelp = `The engine runs from a known start, on an IMU that is as the settings say. The other flags
make the truth differ while the filter's gains stay as they are.

` + designHelp
)

func figuresText(f analysis.Figures) string {
	return fmt.Sprintf(figuresFormat, f.HorizontalM, f.VerticalM, f.VelocityMPerS, f.TiltDeg, f.HeadingDeg)
}

// withProgress returns a design for package analysis, and the bar that it moves.
func (d design) withProgress(cmd *cobra.Command) (analysis.Design, *progress.Bar) {
	const percent = 100
	bar := progress.New(cmd.ErrOrStderr(), cmd.Name(), percent)
	return analysis.Design{Scenario: d.scenario, Config: d.config, Progress: func(share float64) { bar.Set(int64(share * percent)) }}, bar
}

// addPredictionFlags gives cmd the flags of a design and a mismatch, and returns the function that predicts.
func addPredictionFlags(cmd *cobra.Command) func(args []string, atS float64) (analysis.Prediction, error) {
	var m analysis.Mismatch
	makeDesign, f := addDesignFlags(cmd), cmd.Flags()
	grade := f.String("true-grade", "", "the IMU is really of this `GRADE`")
	factors := f.StringArray("true", nil, "a source of the budget is really FACTOR times as large, as `SOURCE=FACTOR`; repeatable")
	f.StringArrayVar(&m.Consider, "consider", nil, "the filter allows for this `STATE`, but does not estimate it; repeatable")
	f.StringArrayVar(&m.Omit, "omit", nil, "the filter knows nothing of this `STATE`: accelerometer or gyro, bias or scale; repeatable")
	return func(args []string, atS float64) (p analysis.Prediction, err error) {
		if i := slices.Index(imu.GradeNames(), *grade); i >= 0 {
			m.TrueIMU = new(imu.Grade(i).Spec())
		} else if f.Changed("true-grade") {
			return p, fmt.Errorf("--true-grade %s: choose from %s", *grade, strings.Join(imu.GradeNames(), ", "))
		}
		m.Factors = map[string]float64{}
		for _, text := range *factors {
			source, number, _ := strings.Cut(text, "=")
			factor, err := strconv.ParseFloat(number, 64)
			if err != nil || !(factor >= 0 && factor <= maxSourceFactor) {
				return p, fmt.Errorf(`--true %s: give a source and a factor from 0 to %g, such as "gyro noise=3"`, text, maxSourceFactor)
			}
			m.Factors[source] = factor
		}
		d, err := makeDesign(args, 0)
		if err != nil {
			return p, err
		}
		if atS > d.scenario.DurationS {
			return p, fmt.Errorf("--at %g: the run ends at %g s: raise --duration", atS, d.scenario.DurationS)
		}
		watched, bar := d.withProgress(cmd)
		p, err = analysis.Predict(cmd.Context(), watched, m, atS)
		if bar.Clear(); p.Restarts > 0 {
			cmd.PrintErrln("warning: the filter started afresh during the run; from there on its errors at the start are as it believes")
		}
		return p, err
	}
}

type epochJSON struct {
	TimeS    float64          `json:"t"`
	Believed analysis.Figures `json:"believed"`
	Actual   analysis.Figures `json:"actual"`
}

func epochOf(e analysis.Epoch) epochJSON {
	return epochJSON{e.TimeS, e.Believed.Figures(), e.Actual.Figures()}
}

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

func newBudgetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "budget [SCENARIO]",
		Short:   "Give each source's share of the error",
		Long:    "Budget splits the errors at one time among their sources. Shares are of the variance, and sum\nto 100%.\n\n" + predictionHelp,
		Example: "  navd analyze budget car --fault outage:120:30 --at 149",
	}
	predict := addPredictionFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print each source's standard deviations as JSON")
	var at simSeconds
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
