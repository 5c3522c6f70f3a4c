package montecarlo

import (
	"fmt"
	"strings"
)

// Table returns each output's errors over all time, and the worst run.
func (r *Result) Table() string {
	var text strings.Builder
	low, high := band(r.Runs)
	fmt.Fprintf(&text, "%d runs: an honest NEES is from %.2f to %.2f, 95%% of the time\n", r.Runs, low, high)
	fmt.Fprintf(&text, "%-11s %10s %10s %8s %8s\n", "RMS", "actual", "predicted", "NEES", "in band")
	for _, a := range r.Axes {
		fmt.Fprintf(&text, "%-11s %10.3g %10.3g %8.2f %7.0f%%  %s\n", a.Name+", "+a.Unit, a.Actual, a.Predicted, a.NEES, 100*a.InBand, a.Verdict)
	}
	fmt.Fprintf(&text, "The worst is seed %d, with a NEES of %.2f. To repeat it:\n  %s\n", r.Worst.Seed, r.Worst.NEES, r.Worst.Command)
	return text.String()
}

// CSV returns a row for each output and epoch.
func (r *Result) CSV() string {
	var text strings.Builder
	text.WriteString("output,unit,time_s,runs,actual,predicted,nees,nees_low,nees_high\n")
	for _, a := range r.Axes {
		for _, e := range a.Epochs {
			fmt.Fprintf(&text, "%s,%s,%.0f,%d,%.5g,%.5g,%.4g,%.4g,%.4g\n", a.Name, a.Unit, e.TimeS, e.Runs, e.Actual, e.Predicted, e.NEES, e.Low, e.High)
		}
	}
	return text.String()
}
