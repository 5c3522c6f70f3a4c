package imucal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"navd/internal/imu"
)

const (
	// An unknown is observed if the data cut its prior deviation to shownShare, and it is then
	// either known better than the IMU's grade promises, or clearSigmas from zero.
	shownShare, clearSigmas = 0.25, 3.0

	// maxMisfit is the RMS of the residuals, in sigmas, beyond which the model does not hold.
	maxMisfit = 5.0
)

// Value is one error of the IMU.
type Value struct {
	Name     string  `json:"name"`
	Axis     string  `json:"axis"`
	Unit     string  `json:"unit"`
	Value    float64 `json:"value"`
	Sigma    float64 `json:"sigma"`
	Observed bool    `json:"observed"`
	Applied  bool    `json:"applied"`
}

// Result is what a recording shows.
type Result struct {
	Basis        string   `json:"basis"`
	Misfit       float64  `json:"misfit"` // RMS of the residuals, in sigmas; above 1 it has widened each Sigma
	Values       []Value  `json:"values"`
	Unobservable []string `json:"unobservable"` // in words, with the motion that would help

	Correction imu.Correction `json:"-"` // of the values that are applied
}

const (
	xyz       = "x y z"
	turnAbout = "turn it both ways about each axis in turn, at changing rates, with that axis level"
)

var labels = [groups]struct{ name, axes, unit, advice string }{
	accelBias:  {"accelerometer bias", xyz, "m/s²", "hold each axis pointing up, and then down"},
	accelScale: {"accelerometer scale", xyz, "ratio", "hold each axis pointing up, and then down"},
	accelSkew:  {"accelerometer misalignment", "yz xz xy", "rad", "hold it tilted by 45° between each pair of axes, both ways"},
	gyroBias:   {"gyro bias", xyz, "rad/s", "let it rest, or reverse its turning, in several attitudes; only a run with GNSS tells a bias from the Earth's rate"},
	gyroScale:  {"gyro scale", xyz, "ratio", turnAbout + "; at a constant rate a scale error looks like a bias"},
	gyroNext:   {"gyro misalignment", "xy yz zx", "rad", turnAbout},
	gyroLast:   {"gyro misalignment", "xz yx zy", "rad", turnAbout},
	gyroDrift:  {"gyro drift rate", xyz, "rad/s²", "record for longer, in several attitudes"},
}

// newResult judges the estimates of the groups below count.
func newResult(basis string, found, sigmas *errorSet, count int, misfit float64, spec imu.Spec) Result {
	promised := [groups]float64{
		accelBias: spec.Accel.Bias, accelScale: spec.Accel.Scale, accelSkew: spec.Accel.Scale,
		gyroBias: spec.Gyro.Bias, gyroScale: spec.Gyro.Scale, gyroNext: spec.Gyro.Scale, gyroLast: spec.Gyro.Scale,
		gyroDrift: priors[gyroDrift],
	}
	r := Result{Basis: basis, Misfit: misfit, Unobservable: []string{}}
	var applied errorSet
	var hidden []string
	for g, label := range labels[:count] {
		for k, axis := range strings.Fields(label.axes) {
			i := 3*g + k
			v := Value{Name: label.name, Axis: axis, Unit: label.unit, Value: found[i], Sigma: sigmas[i] * max(1, misfit)}
			v.Observed = v.Sigma < shownShare*priors[g] && (v.Sigma < promised[g] || math.Abs(v.Value) > clearSigmas*v.Sigma)
			if v.Applied = v.Observed && g != gyroDrift; v.Applied {
				applied[i] = v.Value
			}
			if !v.Observed {
				hidden = append(hidden, axis)
			}
			r.Values = append(r.Values, v)
		}
		if len(hidden) > 0 && g != gyroNext { // which gyroLast continues
			r.Unobservable = append(r.Unobservable, fmt.Sprintf("%s (%s) is unobservable in this motion: %s", label.name, strings.Join(hidden, ", "), label.advice))
			hidden = nil
		}
	}
	r.Correction = applied.correction()
	return r
}

// Useful reports whether any value is applied.
func (r *Result) Useful() bool {
	return slices.ContainsFunc(r.Values, func(v Value) bool { return v.Applied })
}

// Text returns a table of the values, and what is unobservable.
func (r *Result) Text() string {
	text := fmt.Appendf(nil, "From %s. The residuals are %.2f times the expected noise.\n\n", r.Basis, r.Misfit)
	for _, v := range r.Values {
		var note string
		if !v.Observed {
			note = "unobservable, not applied"
		} else if !v.Applied {
			note = "not applied"
		}
		line := fmt.Sprintf("%-26s %-2s %11.3e ± %.1e %-6s %s", v.Name, v.Axis, v.Value, v.Sigma, v.Unit, note)
		text = fmt.Appendln(text, strings.TrimSpace(line))
	}
	if len(r.Unobservable) > 0 {
		text = fmt.Appendf(text, "\nThe %s.\n", strings.Join(r.Unobservable, ".\nThe "))
	}
	return string(text)
}
