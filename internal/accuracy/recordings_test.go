package accuracy

import (
	"fmt"
	"os"
	"testing"
	"text/tabwriter"
)

// trials is the table of cases.
var trials = []trial{
	{
		name: "drive, handheld", recording: "drive", gnss: "fixes.csv", sets: []string{"vehicle=handheld"},
		outages: []string{"80:15:45", "95:15:45", "110:15:45"}, outageCount: 31,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 6.236, target: atMost(6.7)},
			{name: "worst outage, m", of: worstOutage, recorded: 15.914},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0.913, target: between(0.5, 1.5), ideal: 1, slack: 0.05},
		},
	},
	{
		name: "drive", recording: "drive", gnss: "fixes.csv",
		outages: []string{"80:15:45", "95:15:45", "110:15:45"}, outageCount: 31,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 0, target: atMost(2.0)},
			{name: "worst outage, m", of: worstOutage, recorded: 0},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0, target: between(0.5, 1.5), ideal: 1, slack: 0.05},
		},
	},
	{
		name: "tokyo, wheels", recording: "tokyo", gnss: "fixes.csv", wheel: "wheel.csv",
		outages: []string{"200:60:90", "230:60:90", "260:60:90"}, outageCount: 14,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 0, target: atMost(1.0)},
			{name: "worst outage, m", of: worstOutage, recorded: 0},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0, target: between(0.5, 1.5), ideal: 1, slack: 0.05},
		},
	},
	{
		name: "tokyo", recording: "tokyo", gnss: "fixes.csv",
		outages: []string{"200:60:90", "230:60:90", "260:60:90"}, outageCount: 14,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 0, target: atMost(4.0)},
			{name: "worst outage, m", of: worstOutage, recorded: 0},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0, target: between(0.5, 1.5), ideal: 1, slack: 0.05},
		},
	},
	{
		name: "walk", recording: "walk", gnss: "gnss.ubx", skipS: 15,
		figures: []figure{
			{name: "horizontal p95 after 15 s, m", of: horizontalP95, recorded: 0.022, target: atMost(0.15), slack: 0.005},
			{name: "heading known at, s", of: headingKnownAt, recorded: 12.305, target: atMost(40), slack: 0.5},
		},
	},
}

func TestRecordings(t *testing.T) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	row := func(trial, figure, measured, recorded, target, note string) {
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", trial, figure, measured, recorded, target, note) // Flush tells
	}
	row("case", "figure", "measured", "recorded", "target", "")
	for _, trial := range trials {
		t.Run(trial.name, func(t *testing.T) {
			results := trial.run(t)
			for _, f := range trial.figures {
				measured := f.of(results)
				verdict := f.judge(measured)
				row(trial.name, f.name, fmt.Sprintf("%.3f", measured), f.recordedText(), f.target.String(), verdict.note)
				if verdict.fails {
					t.Errorf("%s is %.3f: %s", f.name, measured, verdict.note)
				}
			}
		})
	}
	if err := table.Flush(); err != nil {
		t.Fatal(err)
	}
}
