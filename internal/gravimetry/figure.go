package gravimetry

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const figureWidth, figureHeight = 30 * vg.Centimeter, 11 * vg.Centimeter

var (
	lineColour = color.RGBA{R: 20, G: 60, B: 140, A: 255}
	bandColour = color.RGBA{R: 195, G: 212, B: 238, A: 255}
)

// Figure is a panels.Figure: the profile, and beside it the map unless the result is poor.
type Figure struct{ *Result }

// Size implements panels.Figure.
func (Figure) Size() (width, height vg.Length) { return figureWidth, figureHeight }

// Draw implements panels.Figure.
func (f Figure) Draw(whole draw.Canvas) error {
	const margin = 3 * vg.Millimeter
	canvas := draw.Crop(whole, margin, -margin, margin, -margin)
	if !f.Poor {
		f.chart().Draw(draw.Crop(canvas, figureWidth-figureHeight, 0, 0, 0))
		canvas = draw.Crop(canvas, 0, -figureHeight, 0, 0)
	}
	f.profile().Draw(canvas)
	return nil
}

func (r *Result) profile() *plot.Plot {
	p := plot.New()
	p.Title.Text = fmt.Sprintf("Uncertainty %s; resolution %s", r.uncertainty(), r.resolution())
	if r.Poor {
		p.Title.Text = "Too poor for gravimetry. " + p.Title.Text
	}
	p.X.Label.Text, p.Y.Label.Text = "distance flown, km", "vertical disturbance ± 2σ, mGal"
	curve := func(sigmas float64) (xys plotter.XYs) {
		for _, at := range r.Points {
			xys = append(xys, plotter.XY{X: at.DistanceM / 1e3, Y: at.MGal.D + sigmas*at.SigmaMGal.D})
		}
		return xys
	}
	lower := curve(-2)
	slices.Reverse(lower)
	p.Add(&plotter.Polygon{XYs: []plotter.XYs{append(curve(2), lower...)}, Color: bandColour}, plotter.NewGrid(),
		&plotter.Line{XYs: curve(0), LineStyle: draw.LineStyle{Color: lineColour, Width: 1}})
	return p
}

// chart is the track from above, coloured by the disturbance, with a ring at each crossing.
func (r *Result) chart() *plot.Plot {
	track, rings := &plotter.Scatter{}, &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 5, Shape: draw.RingGlyph{}}}
	low, high := math.Inf(1), math.Inf(-1)
	for i, at := range flatten(r.Points) {
		track.XYs = append(track.XYs, plotter.XY{X: at.Y / 1e3, Y: at.X / 1e3})
		low, high = min(low, math.Floor(r.Points[i].MGal.D)), max(high, math.Floor(r.Points[i].MGal.D)+1)
	}
	for _, c := range r.Crossings {
		i := slices.IndexFunc(r.Points, func(p Point) bool { return p.DistanceM/1e3 >= c.FirstKm })
		rings.XYs = append(rings.XYs, track.XYs[i])
	}
	colours := moreland.SmoothBlueRed()
	colours.SetMin(low)
	colours.SetMax(high)
	track.GlyphStyleFunc = func(i int) draw.GlyphStyle {
		colour, _ := colours.At(r.Points[i].MGal.D) // it is within the range
		return draw.GlyphStyle{Color: colour, Radius: 2.5, Shape: draw.BoxGlyph{}}
	}
	p := plot.New()
	p.Title.Text = fmt.Sprintf("From %.0f (blue) to %.0f mGal (red)", low, high)
	p.X.Label.Text, p.Y.Label.Text = "east, km", "north, km"
	p.Add(track, rings)
	half, x, y := 0.55*max(p.X.Max-p.X.Min, p.Y.Max-p.Y.Min), (p.X.Min+p.X.Max)/2, (p.Y.Min+p.Y.Max)/2
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x-half, x+half, y-half, y+half
	return p
}
