package montecarlo

import (
	"gonum.org/v1/plot/plotter"

	"navd/internal/analysis/panels"
)

// Figure returns a row for each of position, velocity and attitude that is known: the errors, and their NEES.
func (r *Result) Figure() (rows panels.Grid) {
	for group, name := range [...]string{"Position", "Velocity", "Attitude"} {
		errors := panels.Panel{Title: name + ": actual, and predicted (dashed)", XLabel: "time, s", YLabel: "RMS, " + axes[3*group].unit}
		nees := panels.Panel{Title: name + ": NEES, and its 95% band (dashed)", XLabel: "time, s", YLabel: "NEES"}
		for _, a := range r.Axes {
			if a.index/3 != group {
				continue
			}
			lines := [...]panels.Line{{Name: a.Name}, {Dashed: true}, {}, {Dashed: true}, {Dashed: true}}
			for _, e := range a.Epochs {
				for i, y := range [...]float64{e.Actual, e.Predicted, e.NEES, e.Low, e.High} {
					lines[i].Colour, lines[i].Points = a.index%3, append(lines[i].Points, plotter.XY{X: e.TimeS, Y: y})
				}
			}
			errors.Lines, nees.Lines = append(errors.Lines, lines[:2]...), append(nees.Lines, lines[2:]...)
		}
		if errors.Lines != nil {
			rows = append(rows, []panels.Panel{errors, nees})
		}
	}
	return rows
}
