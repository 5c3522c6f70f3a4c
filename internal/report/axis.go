package report

import (
	"math"
	"strconv"
)

// scale is how values are spread along an axis.
type scale uint8

const (
	linear scale = iota
	logarithmic
	signedLog // logarithmic on both sides of a linear middle, for errors that range from millimetres to metres
)

const (
	maxDecades  = 6    // of a logarithmic axis; smaller values lie on its floor
	kneeValue   = 0.02 // where a signedLog axis turns from linear: 2 cm, 2 cm/s or 0.02°
	leastTickPx = 15
)

type tick struct {
	At    float64 // px
	Label string
}

// axis maps values to pixels.
type axis struct {
	scale        scale
	low, high    float64
	fromPx, toPx float64
}

// fitted returns an axis that holds the values from low to high, and ends at round numbers.
func fitted(s scale, low, high, fromPx, toPx float64) axis {
	const least = 1e-6
	decade := func(x float64, round func(float64) float64) float64 {
		return math.Pow(10, round(math.Log10(max(x, least))))
	}
	switch s {
	case logarithmic:
		high = decade(high, math.Ceil)
		low = min(max(decade(low, math.Floor), high/math.Pow10(maxDecades)), high/10)
	case signedLog:
		high = 1.5 * max(-low, high, kneeValue)
		low = -high
	case linear:
		if high-low < milli {
			low, high = low-milli, high+milli
		}
		step := roundStep((high - low) / 5)
		low, high = step*math.Floor(low/step), step*math.Ceil(high/step)
	}
	return axis{s, low, high, fromPx, toPx}
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is no less than x.
func roundStep(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*decade >= x {
			return m * decade
		}
	}
	return 10 * decade
}

func (a axis) warp(x float64) float64 {
	switch a.scale {
	case logarithmic:
		return math.Log(x)
	case signedLog:
		return math.Asinh(x / min(kneeValue, a.high/10))
	default:
		return x
	}
}

func (a axis) px(x float64) float64 {
	share := (a.warp(min(max(x, a.low), a.high)) - a.warp(a.low)) / (a.warp(a.high) - a.warp(a.low))
	return math.Round(10*(a.fromPx+share*(a.toPx-a.fromPx))) / 10
}

// ticks returns at most about so many on a linear axis, and one for each decade on the others.
func (a axis) ticks(most float64) (ticks []tick) {
	add := func(x float64) {
		label := strconv.FormatFloat(x, 'g', 9, 64)
		if x == 0 {
			label = "0"
		}
		ticks = append(ticks, tick{a.px(x), label})
	}
	switch a.scale {
	case logarithmic:
		for x := a.high; x > a.low/2; x /= 10 {
			add(x)
		}
	case signedLog:
		add(0)
		for x, last := 0.01, 0.0; x <= a.high; x *= 10 {
			if math.Abs(a.px(x)-a.px(last)) >= leastTickPx {
				add(x)
				add(-x)
				last = x
			}
		}
	case linear:
		const slack = 1e-6
		step := roundStep((a.high - a.low) / most)
		first := math.Ceil(a.low/step - slack)
		for i := 0.0; i <= most && first+i <= a.high/step+slack; i++ {
			add((first + i) * step)
		}
	}
	return ticks
}
