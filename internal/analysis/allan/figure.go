package allan

import (
	"math"

	"gonum.org/v1/plot/plotter"

	"navd/internal/analysis/panels"
)

// Figure returns each axis's deviation, and the fit to all three, for each triad.
func (r *Result) Figure() panels.Grid {
	var row []panels.Panel
	for _, v := range r.views() {
		lines := []panels.Line{{Name: "x"}, {Name: "y", Colour: 1}, {Name: "z", Colour: 2}, {Name: "fit", Colour: panels.Grey, Dashed: true}}
		for k, tauS := range r.TauS {
			for i, y := range [...]float64{v.Axes[0].Deviation[k], v.Axes[1].Deviation[k], v.Axes[2].Deviation[k], math.Sqrt(v.model.variance(tauS))} {
				lines[i].Points = append(lines[i].Points, plotter.XY{X: tauS, Y: y / v.inSI})
			}
		}
		row = append(row, panels.Panel{Title: v.name, XLabel: "averaging time, s", YLabel: "Allan deviation, " + v.unit, LogX: true, Lines: lines})
	}
	return panels.Grid{row}
}
