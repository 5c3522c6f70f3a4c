package analysis

import (
	"gonum.org/v1/plot/plotter"

	"navd/internal/analysis/panels"
	"navd/internal/record"
)

// Draw calls predict, and plots its epochs into a file unless the path is empty. A path that
// will not do is refused before that work.
func Draw(path string, predict func() ([]Epoch, error)) error {
	if path == "" {
		_, err := predict()
		return err
	}
	if err := panels.CheckName(path); err != nil {
		return err
	}
	file, err := record.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	epochs, err := predict()
	if err != nil {
		return err
	}
	var rows [][]panels.Panel
	for i, label := range [...]string{"horizontal, m", "vertical, m", "velocity, m/s", "tilt, °", "heading, °"} {
		actual, believed := panels.Line{Name: "actual"}, panels.Line{Name: "believed", Colour: 1, Dashed: true}
		for _, e := range epochs {
			actual.Points = append(actual.Points, plotter.XY{X: e.TimeS, Y: e.Actual.Figures().Values()[i]})
			believed.Points = append(believed.Points, plotter.XY{X: e.TimeS, Y: e.Believed.Figures().Values()[i]})
		}
		rows = append(rows, []panels.Panel{{XLabel: "time, s", YLabel: label, Lines: []panels.Line{actual, believed}}})
	}
	if err := panels.Write(file, path, rows); err != nil {
		return err
	}
	return file.Commit()
}
