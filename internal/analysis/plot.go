package analysis

import (
	"fmt"
	"image/color"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"navd/internal/record"
)

// Draw calls predict, and plots its epochs into a file unless the path is empty. A path that
// will not do is refused before that work.
func Draw(path string, predict func() ([]Epoch, error)) error {
	if path == "" {
		_, err := predict()
		return err
	}
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if format != "svg" && format != "png" {
		return fmt.Errorf("%s: a figure's name must end in .svg or .png", path)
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
	canvas, err := draw.NewFormattedCanvas(20*vg.Centimeter, 24*vg.Centimeter, format)
	if err != nil {
		return err
	}
	var panels [][]*plot.Plot
	for i, label := range [...]string{"horizontal, m", "vertical, m", "velocity, m/s", "tilt, °", "heading, °"} {
		panels = append(panels, []*plot.Plot{panel(epochs, i, label)})
	}
	panels[0][0].Title.Text, panels[len(panels)-1][0].X.Label.Text = "Standard deviations: actual (solid) and believed (dashed)", "time, s"
	const margin = 3 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(panels), Cols: 1, PadY: margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}
	for i, row := range plot.Align(panels, tiles, draw.New(canvas)) {
		panels[i][0].Draw(row[0])
	}
	if _, err := canvas.WriteTo(file); err != nil {
		return err
	}
	return file.Commit()
}

// panel plots one of the Values.
func panel(epochs []Epoch, value int, label string) *plot.Plot {
	actual := &plotter.Line{LineStyle: draw.LineStyle{Color: color.RGBA{R: 0, G: 114, B: 178, A: 255}, Width: 1.5}}
	believed := &plotter.Line{LineStyle: draw.LineStyle{Color: color.RGBA{R: 213, G: 94, A: 255}, Width: 1, Dashes: []vg.Length{4, 3}}}
	for _, e := range epochs {
		actual.XYs = append(actual.XYs, plotter.XY{X: e.TimeS, Y: e.Actual.Figures().Values()[value]})
		believed.XYs = append(believed.XYs, plotter.XY{X: e.TimeS, Y: e.Believed.Figures().Values()[value]})
	}
	p := plot.New()
	p.Add(plotter.NewGrid(), actual, believed)
	p.Y.Label.Text, p.Y.Min = label, 0
	return p
}
