package analysis

import (
	"gonum.org/v1/plot/plotter"

	"navd/internal/analysis/panels"
)

// Figure returns a row for each accuracy: the actual, and the believed.
func (p *Prediction) Figure() (rows panels.Grid) {
	for i, label := range [...]string{"horizontal, m", "vertical, m", "velocity, m/s", "tilt, °", "heading, °"} {
		actual, believed := panels.Line{Name: "actual"}, panels.Line{Name: "believed", Colour: 1, Dashed: true}
		for _, e := range p.Epochs {
			actual.Points = append(actual.Points, plotter.XY{X: e.TimeS, Y: e.Actual.Figures().Values()[i]})
			believed.Points = append(believed.Points, plotter.XY{X: e.TimeS, Y: e.Believed.Figures().Values()[i]})
		}
		rows = append(rows, []panels.Panel{{XLabel: "time, s", YLabel: label, Lines: []panels.Line{actual, believed}}})
	}
	return rows
}
