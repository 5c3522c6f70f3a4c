package accuracy

import (
	"fmt"
	"os"
	"testing"
	"text/tabwriter"
)

// honest is the band in which errors match the stated sigmas.
var honest = between(0.5, 1.5)

// trials is the table of cases.
var trials = []trial{
	{
		name: "drive, handheld", recording: "drive", gnss: "fixes.csv", sets: []string{"vehicle=handheld"},
		outages: []string{"80:15:45", "95:15:45", "110:15:45"}, outageCount: 31,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 6.164, target: atMost(6.7)},
			{name: "worst outage, m", of: worstOutage, recorded: 15.339},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0.918, target: honest, ideal: 1, slack: 0.05},
		},
	},
	{
		name: "drive", recording: "drive", gnss: "fixes.csv",
		outages: []string{"80:15:45", "95:15:45", "110:15:45"}, outageCount: 31,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 2.546, target: atMost(2.0)},
			{name: "worst outage, m", of: worstOutage, recorded: 9.780},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0.686, target: honest, ideal: 1, slack: 0.05},
		},
	},
	{
		name: "tokyo, wheels", recording: "tokyo", gnss: "fixes.csv", wheel: "wheel.csv",
		outages: []string{"200:60:90", "230:60:90", "260:60:90"}, outageCount: 14,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 1.080, target: atMost(1.0)},
			{name: "worst outage, m", of: worstOutage, recorded: 3.710},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0.579, target: honest, ideal: 1, slack: 0.05},
		},
	},
	{
		name: "tokyo", recording: "tokyo", gnss: "fixes.csv",
		outages: []string{"200:60:90", "230:60:90", "260:60:90"}, outageCount: 14,
		figures: []figure{
			{name: "outage RMS, m", of: outageRMS, recorded: 3.460, target: atMost(4.0)},
			{name: "worst outage, m", of: worstOutage, recorded: 9.651},
			{name: "sigma_ratio", of: sigmaRatio, recorded: 0.604, target: honest, ideal: 1, slack: 0.05},
		},
	},
	{
		name: "walk", recording: "walk", gnss: "gnss.ubx", skipS: 15,
		figures: []figure{
			{name: "horizontal p95 after 15 s, m", of: horizontalP95, recorded: 0.022, target: atMost(0.15), slack: 0.005},
			{name: "heading known at, s", of: headingKnownAt, recorded: 12.555, target: atMost(40), slack: 0.5},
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
