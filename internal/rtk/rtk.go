// Package rtk places an antenna against a base with no other sensor: code, Doppler and carrier
// phase on a constant-velocity model. The aids are those that run inside the inertial filter.
package rtk

import (
	"math"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	states = mech.CruiseStates + aid.RangeStates + aid.CarrierStates

	// The doubt at the start is wide, since the fix came from the ranges that are used next.
	startSigmaM, startSigmaMPerS = 100.0, 50.0

	// After maxGapS with no view, or lostM from a single point fix, the filter starts afresh.
	maxGapS, lostM = 100.0, 300.0

	// leastSatellites give a position that is more than the model's guess.
	leastSatellites = 4

	// A velocity that is known no better than usefulMPerS is not stated.
	usefulMPerS = 5.0
)

// Filter turns differential views into fixes. Nothing allocates after New.
type Filter struct {
	filter  *ekf.Filter
	group   *ekf.Measurement
	scratch *aid.CarrierScratch

	running bool
	time    clock.Time
	cruise  mech.Cruise
	ranges  aid.Ranges
	carrier aid.Carrier
}

// New returns a filter that starts at the first single point fix.
func New() *Filter {
	return &Filter{
		filter:  ekf.New(states),
		group:   ekf.NewMeasurement(max(gnss.MaxSights, aid.CarrierRows), states),
		scratch: aid.NewCarrierScratch(),
	}
}

// Step uses a view and returns its fix. single is the view's single point solution, of quality
// None if there is none. It is returned as it is when the filter has nothing better.
func (f *Filter) Step(view *gnss.View, single *gnss.Fix) gnss.Fix {
	if !view.Differential || len(view.Sights) == 0 || !f.reach(view.Time, single) {
		return *single
	}
	code, _ := f.ranges.Fuse(&f.cruise, f.group, view)
	if code.Outcome.Stepped() {
		f.carrier.Forget(&f.cruise)
	}
	_, quality := f.carrier.Fuse(&f.cruise, f.group, view, f.scratch)
	fix := f.fix(quality, code.Rows)
	f.running = f.filter.Sound() && fix.Check() == nil &&
		(single.Quality == gnss.None || single.Position.ECEF().Sub(f.cruise.PosECEF).Norm() < lostM+3*single.PositionSigma.Vec().Norm())
	if !f.running || !code.Outcome.Used() || code.Rows < leastSatellites {
		return *single
	}
	return fix
}

// reach brings the filter to a time, afresh if need be. It reports false if it cannot start.
func (f *Filter) reach(now clock.Time, single *gnss.Fix) bool {
	dt := now.SecondsSince(f.time)
	f.time = now
	if f.running && dt > 0 && dt <= maxGapS {
		f.cruise.Advance(dt)
		return true
	}
	if f.running = single.Quality != gnss.None; f.running {
		f.filter.Clear()
		f.cruise = mech.NewCruise(f.filter, single.Position.ECEF())
		f.cruise.Unsettle(mech.Upset{PositionSigmaM: startSigmaM, VelocitySigmaMPerS: startSigmaMPerS})
		antenna := aid.FixedAntenna(geo.Vec3{})
		f.ranges, f.carrier = aid.NewRanges(antenna), aid.NewCarrier(antenna)
	}
	return f.running
}

func (f *Filter) fix(quality gnss.Quality, satellites int) gnss.Fix {
	place, ecefToNED := geo.Locate(f.cruise.PosECEF)
	sigma := func(b ekf.Block) geo.NED {
		v := ecefToNED.Transform(f.filter.Between(b, b)).Diagonal()
		return geo.NED{N: math.Sqrt(v.X), E: math.Sqrt(v.Y), D: math.Sqrt(v.Z)}
	}
	fix := gnss.Fix{
		Time: f.time, Position: place, PositionSigma: sigma(f.cruise.Position), HasHeight: true,
		Quality: quality, Satellites: uint8(satellites),
	}
	if s := sigma(f.cruise.Velocity); max(s.N, s.E, s.D) <= usefulMPerS {
		fix.Velocity, fix.VelocitySigma = geo.AsNED(ecefToNED.Apply(f.cruise.VelECEF)), s
		fix.HasVelocity, fix.HasVelocityDown = true, true
	}
	return fix
}
