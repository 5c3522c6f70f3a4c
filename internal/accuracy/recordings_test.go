package accuracy

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"navd/internal/geo"
)

var all = flag.Bool("all", false, "run the slow cases too")

// honest is the band in which errors match the stated sigmas.
var honest = between(0.5, 1.5)

// outageFigures takes the recorded values, and the targets of the first and the last.
func outageFigures(rmsM, worstM, ratio float64, rmsTarget, ratioTarget *band) []figure {
	return []figure{
		{name: "outage RMS, m", of: outageRMS, recorded: rmsM, target: rmsTarget},
		{name: "worst outage, m", of: worstOutage, recorded: worstM},
		{name: "sigma_ratio", of: sigmaRatio, recorded: ratio, target: ratioTarget, ideal: 1, slack: 0.05},
	}
}

var (
	driveOutages = []string{"80:15:45", "95:15:45", "110:15:45"}
	tokyoOutages = []string{"200:60:90", "230:60:90", "260:60:90"}

	drive = trial{
		name: "drive", recording: "drive", gnss: "fixes.csv", outages: driveOutages, outageCount: 31,
		figures: outageFigures(1.951, 6.720, 0.669, atMost(2.0), honest),
	}
	tokyoWheels = trial{
		name: "tokyo, wheels", recording: "tokyo", gnss: "fixes.csv", wheel: "wheel.csv", outages: tokyoOutages, outageCount: 14,
		figures: outageFigures(0.662, 2.163, 0.545, atMost(1.0), honest),
	}
	tokyo = trial{
		name: "tokyo", recording: "tokyo", gnss: "fixes.csv", outages: tokyoOutages, outageCount: 14,
		figures: outageFigures(3.109, 9.362, 0.616, atMost(4.0), honest),
	}
)

// flaw is an alteration with a name.
type flaw struct {
	name string
	alteration
}

var (
	turned10 = flaw{"turned 10°", alteration{turn: geo.Vec3{Y: 6, Z: -8}.Scale(geo.Degree)}}
	turned15 = flaw{"turned 15°", alteration{turn: geo.Vec3{X: 5, Y: -10, Z: 10}.Scale(geo.Degree)}}
	late     = flaw{"clock +0.1 s", alteration{clock: 100 * time.Millisecond}}
	early    = flaw{"clock -0.1 s", alteration{clock: -100 * time.Millisecond}}

	biasX      = flaw{"x gyro", alteration{gyroRadPerS: geo.Vec3{X: 4 * geo.Degree}}}
	biasY      = flaw{"y gyro", alteration{gyroRadPerS: geo.Vec3{Y: 4 * geo.Degree}}}
	biasZ      = flaw{"z gyro", alteration{gyroRadPerS: geo.Vec3{Z: 4 * geo.Degree}}}
	wandering  = flaw{"z gyro, wander", alteration{gyroRadPerS: biasZ.gyroRadPerS, wanderM: 1}}
	twoWheels  = flaw{"z gyro, two wheels", alteration{gyroRadPerS: biasZ.gyroRadPerS, trackM: 1.55}}
	everything = flaw{"z gyro, wander, two wheels", alteration{gyroRadPerS: biasZ.gyroRadPerS, wanderM: 1, trackM: 1.55}}
)

// with returns the trial with a flaw, which may make its RMS half as large again.
func (tr trial) with(f flaw, rmsM, worstM, ratio float64) trial {
	tr.name, tr.altered = tr.name+", "+f.name, f.alteration
	tr.figures = outageFigures(rmsM, worstM, ratio, atMost(math.Round(1500*tr.figures[0].recorded)/1000), nil)
	return tr
}

// atSpeed returns tokyo with wheels and a flaw, cut where the car moves and the outage's end has a reference.
func atSpeed(f flaw, rmsM, worstM, ratio float64) trial {
	tr := tokyoWheels
	tr.name, tr.altered = "tokyo at speed, "+f.name, f.alteration
	tr.cutsS = []float64{175, 430, 480, 580, 640, 660, 720, 760, 770}
	tr.skipS = 1 // the first rows, which find the tilt, are over 1% of so short a replay
	tr.outages, tr.outageCount = []string{"35:20"}, len(tr.cutsS)
	tr.figures = outageFigures(rmsM, worstM, ratio, atMost(3), nil)
	return tr
}

// tightFigures takes the recorded values, and the target of the first.
func tightFigures(p95M, covered, inside, sigmaM, sigmaShare float64, p95Target *band) []figure {
	return []figure{
		{name: "horizontal p95, m", of: horizontalP95, recorded: p95M, target: p95Target},
		{name: "coverage", of: coverage, recorded: covered, target: between(minCoverage, 1), ideal: 1, slack: 0.002},
		{name: "inside95", of: inside95, recorded: inside, target: between(0.85, 1), ideal: 0.95, slack: 0.02},
		{name: "sigma_p50, m", of: sigmaP50, recorded: sigmaM},
		{name: "sigma_p50 over RMS", of: sigmaOverRMS, recorded: sigmaShare, target: atMost(2), ideal: 1, slack: 0.1},
	}
}

// tokyoRaw returns tokyo from its raw measurements, with no wheels.
func tokyoRaw(name, base string, figures []figure) trial {
	return trial{name: "tokyo tight, " + name, recording: "tokyo", gnss: "rover.obs", nav: "broadcast.nav", base: base, skipS: 30, figures: figures}
}

// inWindows returns tokyoRaw with few satellites in some windows, or with none.
func inWindows(name string, few bool, figures []figure) trial {
	tr := tokyoRaw(name, "", figures)
	tr.outages, tr.outageCount, tr.fewSatellites = []string{"230:60:90"}, 5, few
	return tr
}

// noSatellitesM is the recorded RMS with none, which three satellites must beat.
const noSatellitesM = 4.840

// trials is the table of cases that always run.
var trials = []trial{
	{
		name: "drive, handheld", recording: "drive", gnss: "fixes.csv", sets: []string{"vehicle=handheld"},
		outages: driveOutages, outageCount: 31,
		figures: outageFigures(6.185, 15.662, 0.934, atMost(6.7), honest),
	},
	drive,
	{
		name: "drive, smoothed", recording: "drive", gnss: "fixes.csv", smooth: true,
		outages: []string{"80:15:45"}, scored: "80:7.5:45", outageCount: 11,
		figures: outageFigures(0.058, 0.087, 0.550, atMost(0.3), honest),
	},
	tokyoWheels,
	tokyo,
	{
		name: "walk", recording: "walk", gnss: "gnss.ubx", skipS: 15,
		figures: []figure{
			{name: "horizontal p95 after 15 s, m", of: horizontalP95, recorded: 0.022, target: atMost(0.15), slack: 0.005},
			{name: "heading known at, s", of: headingKnownAt, recorded: 12.555, target: atMost(40), slack: 0.5},
		},
	},
	tokyoRaw("no base", "", tightFigures(1.155, 1, 1, 1.407, 1.661, atMost(2.5))),
	tokyoRaw("base", "base.obs", tightFigures(0.774, 1, 1, 0.787, 1.715, atMost(1.5))),
	inWindows("three satellites", true, outageFigures(0.915, 1.638, 0.530, atMost(min(5, noSatellitesM)), nil)),
	inWindows("no satellites", false, outageFigures(noSatellitesM, 9.747, 0.900, nil, nil)),
	{
		name: "walk tight", recording: "walk", gnss: "gnss.ubx", sets: []string{"gnss.coupling=tight"}, skipS: 15, removeOffset: true,
		figures: tightFigures(8.105, 1, 0.913, 1.702, 0.692, nil), // inside95 is a known miss
	},
	drive.with(turned15, 1.978, 7.389, 0.759),
	tokyoWheels.with(late, 0.693, 1.834, 0.748),
	atSpeed(biasZ, 0.289, 0.563, 0.323),
	atSpeed(wandering, 1.769, 2.459, 0.835),
	atSpeed(twoWheels, 0.286, 0.565, 0.341),
}

// slowTrials run only with -all.
var slowTrials = []trial{
	drive.with(turned10, 2.227, 7.459, 0.643),
	drive.with(late, 1.881, 6.211, 0.703),
	drive.with(early, 1.936, 6.431, 0.696),
	tokyoWheels.with(turned10, 0.758, 2.508, 0.555),
	tokyoWheels.with(turned15, 0.758, 2.594, 0.569),
	tokyoWheels.with(early, 0.754, 2.532, 0.551),
	tokyo.with(turned10, 3.482, 10.970, 0.727),
	tokyo.with(turned15, 3.807, 11.558, 0.720),
	tokyo.with(late, 2.882, 7.149, 0.485),
	tokyo.with(early, 3.482, 10.817, 0.717),
	atSpeed(biasX, 0.343, 0.880, 0.336),
	atSpeed(biasY, 0.287, 0.590, 0.293),
	atSpeed(everything, 1.768, 2.492, 0.832),
}

func TestRecordings(t *testing.T) {
	cases := trials
	if *all {
		cases = slices.Concat(trials, slowTrials)
	}
	rows := make([]string, len(cases))
	t.Cleanup(func() { // runs when all the cases have ended
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		_, _ = fmt.Fprint(table, "case\tfigure\tmeasured\trecorded\ttarget\t\n", strings.Join(rows, "")) // Flush tells
		must(t, table.Flush())
	})
	for i, trial := range cases {
		t.Run(trial.name, func(t *testing.T) {
			t.Parallel()
			results := trial.run(t)
			for _, f := range trial.figures {
				measured := f.of(results)
				verdict := f.judge(measured)
				rows[i] += fmt.Sprintf("%s\t%s\t%.3f\t%s\t%s\t%s\n", trial.name, f.name, measured, f.recordedText(), f.target, verdict.note)
				if verdict.fails {
					t.Errorf("%s is %.3f: %s", f.name, measured, verdict.note)
				}
			}
		})
	}
}
