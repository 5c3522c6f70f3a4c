package allan

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"navd/internal/geo"
)

// Result is the noise of an IMU, in m/s² and rad/s.
type Result struct {
	Version   int       `json:"version"`
	Samples   int64     `json:"samples"`
	Seconds   float64   `json:"seconds"`
	RateHz    float64   `json:"rate_hz"`
	HoleCount int       `json:"hole_count"`
	Holes     []Hole    `json:"holes,omitempty"` // the first few
	TauS      []float64 `json:"tau_s"`
	Accel     Triad     `json:"accel"`
	Gyro      Triad     `json:"gyro"`
}

// Triad is the noise of three like sensors.
type Triad struct {
	Terms              // fitted to the mean of the axes' variances
	Axes  [3]AxisNoise `json:"axes"`
}

// AxisNoise is the noise of one sensor.
type AxisNoise struct {
	Terms
	Deviation []float64 `json:"deviation"` // at each of Result.TauS
}

// view is how a triad is shown: in the units of the settings.
type view struct {
	*Triad
	name, unit string
	inSI       float64
}

func (r *Result) views() [2]view {
	return [2]view{{&r.Accel, "accel", "m/s²", 1}, {&r.Gyro, "gyro", "°/s", geo.Degree}}
}

func (r *Result) fit(points []point) error {
	for _, p := range points {
		r.TauS = append(r.TauS, p.tauS)
	}
	for t, triad := range r.views() {
		var axes [3][]observed
		var mean []observed
		for _, p := range points {
			variances := p.variance[3*t : 3*t+3]
			for i, v := range variances {
				if v == 0 {
					return fmt.Errorf("%s shows no noise: it is stuck, rounded too coarsely or simulated as perfect", axisNames[3*t+i])
				}
				triad.Axes[i].Deviation = append(triad.Axes[i].Deviation, math.Sqrt(v))
				if p.tauS >= shortestFitS {
					axes[i] = append(axes[i], observed{p.tauS, v, p.freedom})
				}
			}
			if p.tauS >= shortestFitS {
				mean = append(mean, observed{p.tauS, (variances[0] + variances[1] + variances[2]) / 3, 3 * p.freedom})
			}
		}
		if len(mean) <= termCount {
			return errors.New("its holes leave no stretch long enough to fit: record without a break")
		}
		triad.Terms = fitTerms(mean)
		for i, curve := range axes {
			triad.Axes[i].Terms = fitTerms(curve)
		}
	}
	return nil
}

// Warnings names the holes.
func (r *Result) Warnings() (warnings []string) {
	for _, h := range r.Holes {
		what, done := fmt.Sprintf("a hole of %.3g s", h.LengthS), "it is closed up"
		if h.LengthS < 0 {
			what = fmt.Sprintf("a step back in time of %.3g s", -h.LengthS)
		}
		if math.Abs(h.LengthS) > breakS {
			done = "no average spans it"
		}
		warnings = append(warnings, fmt.Sprintf("%s at %.2f s: %s", what, h.AtS, done))
	}
	if more := r.HoleCount - len(r.Holes); more > 0 {
		warnings = append(warnings, fmt.Sprintf("and %d more holes", more))
	}
	return warnings
}

// Summary returns a table of each axis's terms.
func (r *Result) Summary() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d samples at %.4g Hz: %.0f s at rest\n", r.Samples, r.RateHz, r.Seconds)
	for _, v := range r.views() {
		fmt.Fprintf(&text, "%-7s %21s %21s %21s\n", v.name, "white, "+v.unit+"/√Hz", "instability, "+v.unit, "walk, "+v.unit+"/√s")
		for i, terms := range [...]Terms{v.Axes[0].Terms, v.Axes[1].Terms, v.Axes[2].Terms, v.Terms} {
			fmt.Fprintf(&text, "  %-5s %21s %21s %21s\n", [...]string{"x", "y", "z", "all"}[i], v.text(terms.White), v.text(terms.Instability), v.text(terms.Walk))
		}
	}
	if strings.Contains(text.String(), "<") {
		text.WriteString("< marks a bound: the term is too small to show in a recording of this length\n")
	}
	return text.String()
}

func (v view) text(t Term) string {
	if t.Bound {
		return fmt.Sprintf("< %.1e", t.Value/v.inSI)
	}
	return fmt.Sprintf("%.2e", t.Value/v.inSI)
}

// TOML returns the settings to paste. One that is only a bound is a comment, which leaves it to the grade.
func (r *Result) TOML() string {
	text := "[imu]\n"
	for _, v := range r.views() {
		setting := func(key, per string, t Term) string {
			line := fmt.Sprintf("%s_%s = %.2e  # %s/%s", v.name, key, t.Value/v.inSI, v.unit, per)
			if t.Bound {
				line = "# " + line + ", an upper bound: record for longer to measure it"
			}
			return line + "\n"
		}
		text += setting("noise", "√Hz", v.White) + setting("bias_walk", "√s", v.Walk)
	}
	return text
}
