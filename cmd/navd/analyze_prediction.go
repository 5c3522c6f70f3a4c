package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/analysis"
	"navd/internal/imu"
	"navd/internal/progress"
)

const (
	figuresHeader = "horizontal m  vertical m  velocity m/s    tilt °  heading °"
	figuresFormat = "%12.3g%12.3g%14.3g%10.3g%11.3g"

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
