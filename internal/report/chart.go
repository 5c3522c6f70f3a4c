package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// The frame of a chart, in pixels.
const (
	leftPx, rightPx, topPx   = 64.0, 944.0, 8.0
	chartBottomPx            = 158.0
	mapBottomPx, belowAxisPx = 568.0, 38.0
)

// breakS is the longest time without a value over which a line is drawn.
const breakS = 2.5

// chart is all that the template needs to draw one.
type chart struct {
	Title, XLabel string
	Bottom        float64
	X, Y          []tick
	Shades        []shade
	Paths         []path
	Labels        []label
}

func (chart) Left() float64     { return leftPx }
func (chart) Right() float64    { return rightPx }
func (chart) Top() float64      { return topPx }
func (chart) Width() float64    { return rightPx + 2*topPx }
func (c chart) Height() float64 { return c.Bottom + belowAxisPx }

// shade is a stretch of the horizontal axis.
type shade struct {
	X, Width float64
	Class    string
}

// path is a line through the means, over a band from the least values to the greatest.
type path struct{ Name, Class, Line, Band string }

type label struct {
	X, Y float64
	Text string
}

// curve is a series to draw. One with no name stays out of the legend.
type curve struct {
	name, class string
	*series
}

// triple returns the curves of three axes.
func triple(names [3]string, s []series) []curve {
	return []curve{{names[0], "a", &s[0]}, {names[1], "b", &s[1]}, {names[2], "c", &s[2]}}
}

// plot draws curves over x. It returns nothing if they are all empty.
func plot(title, xLabel string, x axis, s scale, curves ...curve) []chart {
	curves = slices.DeleteFunc(curves, func(c curve) bool { return len(c.buckets) == 0 })
	if len(curves) == 0 {
		return nil
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, c := range curves {
		for _, b := range c.buckets {
			if b.count > 0 {
				low, high = min(low, b.low), max(high, b.high)
			}
		}
	}
	y := fitted(s, low, high, chartBottomPx, topPx)
	out := chart{Title: title, XLabel: xLabel, Bottom: chartBottomPx, X: x.ticks(12), Y: y.ticks(7)}
	for _, c := range curves {
		out.Paths = append(out.Paths, c.path(x, y))
	}
	return []chart{out}
}

func (c curve) path(x, y axis) path {
	var line, band strings.Builder
	var lows []string // of the piece in hand
	endPiece := func() {
		if slices.Reverse(lows); len(lows) > 0 {
			line.WriteString("h0") // so that a lone point shows
			band.WriteString(strings.Join(lows, "") + "Z")
		}
		lows = lows[:0]
	}
	last := 0
	for i, b := range c.buckets {
		if b.count == 0 {
			continue
		}
		if float64(i-last-1)*c.widthS > breakS {
			endPiece()
		}
		move := " "
		if len(lows) == 0 {
			move = "M"
		}
		at := x.px(float64(i) * c.widthS)
		fmt.Fprintf(&line, "%s%g %g", move, at, y.px(b.sum/b.count))
		fmt.Fprintf(&band, "%s%g %.0f", move, at, y.px(b.high))
		lows, last = append(lows, fmt.Sprintf(" %g %.0f", at, y.px(b.low))), i
	}
	endPiece()
	return path{c.name, c.class, line.String(), band.String()}
}

func shades(x axis, s *spells, class string) (out []shade) {
	const leastPx = 1.5
	for _, span := range s.kept {
		out = append(out, shade{x.px(span.FromS), math.Round(10*max(x.px(span.ToS)-x.px(span.FromS), leastPx)) / 10, class})
	}
	return out
}

// trackChart draws the track from above, to one scale both ways.
func (c *Collector) trackChart() []chart {
	const margin, leastM, labelsApartPx = 1.12, 1.0, 45
	points, other := c.track.points, []trackPoint(nil)
	if len(points) == 0 {
		return nil
	}
	if c.reference != nil {
		other = c.reference.track.points
	}
	var west, east, south, north float64
	for _, p := range slices.Concat(points, other) {
		west, east, south, north = min(west, p.eastM), max(east, p.eastM), min(south, p.northM), max(north, p.northM)
	}
	const widthPx, heightPx = rightPx - leftPx, mapBottomPx - topPx
	half := margin * max((east-west)/widthPx, (north-south)/heightPx, leastM/heightPx) / 2
	x := axis{linear, (west+east)/2 - half*widthPx, (west+east)/2 + half*widthPx, leftPx, rightPx}
	y := axis{linear, (south+north)/2 - half*heightPx, (south+north)/2 + half*heightPx, mapBottomPx, topPx}
	out := chart{Title: "From above, m north of the start", XLabel: "m east of the start", Bottom: mapBottomPx, X: x.ticks(12), Y: y.ticks(12 * heightPx / widthPx)}

	var dots, whole, coasting strings.Builder
	for _, p := range other {
		fmt.Fprintf(&dots, "M%g %gh0", x.px(p.eastM), y.px(p.northM))
	}
	stepS, nextS, before := roundStep(max(c.nowS, 1)/12), 0.0, ""
	for i, p := range points {
		at := label{x.px(p.eastM), y.px(p.northM), fmt.Sprintf("%.0f s", p.atS)}
		here := fmt.Sprintf("%g %g", at.X, at.Y)
		if whole.WriteString(" " + here); p.coasting && i > 0 {
			coasting.WriteString("M" + before + " " + here)
		}
		near := func(l label) bool { return math.Hypot(l.X-at.X, l.Y-at.Y) < labelsApartPx }
		if before = here; p.atS >= nextS && !slices.ContainsFunc(out.Labels, near) {
			out.Labels, nextS = append(out.Labels, at), stepS*(math.Floor(p.atS/stepS)+1)
		}
	}
	out.Paths = slices.DeleteFunc([]path{
		{Name: "reference", Class: "dots", Line: dots.String()},
		{Name: "solution", Class: "a", Line: "M" + whole.String() + "h0"},
		{Name: "coasting", Class: "coasting", Line: coasting.String()},
	}, func(p path) bool { return p.Line == "" })
	return []chart{out}
}
