// Package panels draws a figure, such as a grid of line plots, into an SVG or PNG file.
package panels

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one plot. Its y axis is logarithmic, so points that are not above zero are left out.
type Panel struct {
	Title, XLabel, YLabel string
	LogX                  bool
	Lines                 []Line
}

// Line is a curve. One with no name is not in the legend.
type Line struct {
	Name   string
	Colour int // 0, 1 and 2 are for three axes
	Dashed bool
	Points plotter.XYs
}

// Grey is the Colour of a line that belongs to no axis.
const Grey = 3

// colours can be told apart with any common colour blindness.
var colours = [...]color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {70, 70, 70, 255}}

const (
	panelWidth, panelHeight = 15 * vg.Centimeter, 9 * vg.Centimeter
	margin                  = 4 * vg.Millimeter
)

// Grid is a Figure of rows of equal length.
type Grid [][]Panel

// Size implements Figure.
func (g Grid) Size() (width, height vg.Length) {
	return vg.Length(len(g[0])) * panelWidth, vg.Length(len(g)) * panelHeight
}

// Draw implements Figure.
func (g Grid) Draw(whole draw.Canvas) error {
	plots := make([][]*plot.Plot, len(g))
	for i, row := range g {
		for _, panel := range row {
			p, err := panel.plot()
			if err != nil {
				return fmt.Errorf("cannot draw %s: %w", panel.Title, err)
			}
			plots[i] = append(plots[i], p)
		}
	}
	tiles := draw.Tiles{Rows: len(g), Cols: len(g[0]), PadX: margin, PadY: margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}
	for i, row := range plot.Align(plots, tiles, whole) {
		for j, tile := range row {
			plots[i][j].Draw(tile)
		}
	}
	return nil
}

func (panel Panel) plot() (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text, p.Legend.Top = panel.Title, panel.XLabel, panel.YLabel, true
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	for _, l := range panel.Lines {
		var points plotter.XYs
		for _, point := range l.Points {
			if point.Y > 0 {
				points = append(points, point)
			}
		}
		if points == nil {
			continue
		}
		line, err := plotter.NewLine(points)
		if err != nil {
			return nil, err
		}
		if line.Color = colours[l.Colour]; l.Dashed {
			line.Dashes = []vg.Length{4, 3}
		}
		if p.Add(line); l.Name != "" {
			p.Legend.Add(l.Name, line)
		}
	}
	if p.Y.Min > p.Y.Max { // nothing is drawn
		return p, nil
	}
	// The room above is for the legend, and ensures a labelled power of ten.
	p.Y.Min, p.Y.Max = p.Y.Min/1.5, max(p.Y.Max*3, p.Y.Min*10)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	if panel.LogX {
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	}
	return p, nil
}

// logTicks labels the twos and fives too, on an axis that spans few powers of ten.
func logTicks(low, high float64) []plot.Tick {
	const fewRatio = 300
	ticks := plot.LogTicks{Prec: 3}.Ticks(low/10, high) // it would leave out the lowest part of a decade
	for i, t := range ticks {
		if digit := math.Round(t.Value / math.Pow(10, math.Floor(math.Log10(t.Value)))); high < fewRatio*low && (digit == 2 || digit == 5) {
			ticks[i].Label = strconv.FormatFloat(t.Value, 'g', 3, 64)
		}
	}
	return ticks
}
