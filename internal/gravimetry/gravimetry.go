// Package gravimetry finds the gravity disturbance along a track from a strapdown IMU and GNSS.
//
// The disturbance is true less normal gravity at the same place. It is what is left between the
// acceleration that the IMU gives and that of the fixes, so it joins the engine's error model as
// further states, and is smoothed with them.
package gravimetry

import (
	"context"
	"fmt"
	"io"
	"math"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/progress"
)

// mGal is the gravimetrist's unit, in m/s².
const mGal = 1e-5

// Options says what is known besides the recording.
type Options struct {
	Rig   engine.Config
	Field Field

	// Before and After are the vertical disturbance, or gravity itself, at the IMU while it rests
	// at each end, in mGal; nil where it is not known.
	Before, After *float64
	TieSigmaMGal  float64

	Progress io.Writer // gets a bar if it is a terminal; may be nil
}

// Point is the disturbance at one place on the track. Down is positive over an excess of mass.
type Point struct {
	Time      clock.Time
	Place     geo.Geodetic
	DistanceM float64 // flown since the start

	MGal, SigmaMGal geo.NED
}

// Result is a survey's profile, and how far to trust it.
type Result struct {
	Points []Point `json:"-"`

	Relative   bool    `json:"relative"` // there was no tie, so the first point is taken as zero
	Poor       bool    `json:"poor"`     // the data say too little of the field to map it
	DistanceKm float64 `json:"distance_km"`
	SigmaMGal  float64 `json:"sigma_mgal"` // vertical; RMS over the distance

	// ResolutionKm is the shortest full wavelength that keeps half its amplitude; zero if none does.
	ResolutionKm float64 `json:"resolution_km"`

	NoiseMGalPerRootHz float64    `json:"accel_noise_mgal_per_root_hz"`
	Crossings          []Crossing `json:"crossings"`
	CrossingRMSMGal    float64    `json:"crossing_rms_mgal"`
	Warnings           []string   `json:"warnings"`
}

const (
	// poorShare is the share of the field's own deviation that an error may reach in a map worth drawing.
	poorShare = 1.0 / 3

	// Fixes that suit the model have a mean NIS of 1 a row, and hardly any is refused.
	misfitNIS, misfitRefused = 1.5, 0.02

	minDistanceM = 100.0
)

// Estimate smooths a recording. It stops early if ctx ends.
func Estimate(ctx context.Context, rec *Recording, opts Options) (*Result, error) {
	s, err := newSurvey(rec, opts)
	if err != nil {
		return nil, err
	}
	const passes = 2
	s.bar = progress.New(opts.Progress, "gravity", passes*int64(len(rec.samples)))
	defer s.bar.Clear()
	points, fit, err := s.smooth(ctx, kick{})
	if err != nil {
		return nil, err
	}
	r := &Result{
		Points: points, Relative: opts.Before == nil && opts.After == nil, DistanceKm: points[len(points)-1].DistanceM / 1e3,
		NoiseMGalPerRootHz: s.spec.Accel.Noise / mGal, Crossings: findCrossings(points), Warnings: s.warnings,
	}
	if r.DistanceKm*1e3 < minDistanceM {
		return nil, fmt.Errorf("the track is under %g m long: a survey must move", minDistanceM)
	}
	if r.ResolutionKm, err = s.resolutionKm(ctx, points); err != nil {
		return nil, err
	}
	for i, p := range points[1:] {
		r.SigmaMGal += p.SigmaMGal.D * p.SigmaMGal.D * (p.DistanceM - points[i].DistanceM)
	}
	r.SigmaMGal = math.Sqrt(r.SigmaMGal / (r.DistanceKm * 1e3))
	for _, c := range r.Crossings {
		r.CrossingRMSMGal += c.DifferenceMGal * c.DifferenceMGal / float64(len(r.Crossings))
	}
	r.CrossingRMSMGal = math.Sqrt(r.CrossingRMSMGal)
	r.judge(fit, opts.Field)
	return r, nil
}

func (r *Result) judge(fit fit, field Field) {
	warn := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }
	if r.Relative {
		warn("there is no tie, so the result is relative to the starting place, and the accelerometers' drift is unchecked: give --tie")
	}
	if nis, refused := fit.nis/max(fit.rows, 1), fit.refused/max(fit.fixes, 1); nis > misfitNIS || refused > misfitRefused {
		warn("the fixes do not suit the model (mean NIS %.1f for each axis, %.0f%% refused), so the errors may exceed the sigmas: "+
			"check gnss.lever_arm and imu.axes, or raise imu.accel_noise to that in flight", nis, 100*refused)
	}
	weak := r.SigmaMGal > poorShare*field.SigmaMGal
	if r.Poor = weak || r.ResolutionKm == 0; r.Poor && !weak {
		warn("no wavelength within the track's %.1f km is resolved, so the profile is no map: go further, or more slowly", r.DistanceKm)
	} else if weak {
		warn("these data are too poor for gravimetry: they reach %.0f mGal, in a field that is taken to vary by %.0f, so the profile is no map. "+
			"If the IMU is better than that, set imu.grade and imu.accel_bias_walk", r.SigmaMGal, field.SigmaMGal)
	}
}
