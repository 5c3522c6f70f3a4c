package record

import (
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	fixLat = iota
	fixLon
	fixH
	fixVN
	fixVE
	fixVD
	fixSN
	fixSE
	fixSD
	fixSVN
	fixSVE
	fixSVD
	fixQuality
)

// Fix is the row of a receiver's solution.
var Fix = &Kind{
	name:  "fix",
	event: engine.KindFix,
	columns: []column{
		fixLat:     {name: "lat", need: needsColumn},
		fixLon:     {name: "lon", need: needsColumn},
		fixH:       {name: "h", need: needsColumn},
		fixVN:      {name: "vn", with: []int{fixVE}},
		fixVE:      {name: "ve", with: []int{fixVN}},
		fixVD:      {name: "vd"},
		fixSN:      {name: "sn"},
		fixSE:      {name: "se"},
		fixSD:      {name: "sd"},
		fixSVN:     {name: "svn"},
		fixSVE:     {name: "sve"},
		fixSVD:     {name: "svd"},
		fixQuality: {name: "fix", words: qualityWords()},
	},
	decode: decodeFix,
	encode: encodeFix,
}

// qualityWords returns each quality's word at its index. Unstated has none: it is an empty cell.
func qualityWords() []string {
	words := make([]string, gnss.Fixed+1)
	for q := range gnss.Fixed + 1 {
		if q != gnss.Unstated {
			words[q] = q.String()
		}
	}
	return words
}

func decodeFix(r *row, ev *engine.Event) error {
	quality := gnss.Unstated
	if r.has(fixQuality, 1) {
		quality = gnss.Quality(r.values[fixQuality])
	}
	if quality == gnss.None || !r.has(fixLat, 2) {
		ev.Fix = gnss.Fix{Quality: gnss.None}
		return nil
	}
	ev.Fix = gnss.Fix{
		Position: geo.Geodetic{
			LatRad:  r.values[fixLat] * geo.Degree,
			LonRad:  r.values[fixLon] * geo.Degree,
			HeightM: r.values[fixH],
		},
		Velocity:        geo.AsNED(r.vec(fixVN)),
		PositionSigma:   geo.AsNED(r.vec(fixSN)),
		VelocitySigma:   geo.AsNED(r.vec(fixSVN)),
		Quality:         quality,
		HasHeight:       r.has(fixH, 1),
		HasVelocity:     r.has(fixVN, 2),
		HasVelocityDown: r.has(fixVD, 1),
	}
	return ev.Fix.Check()
}

func encodeFix(ev *engine.Event, r *row) {
	f := &ev.Fix
	if f.Quality != gnss.Unstated {
		r.set(fixQuality, float64(f.Quality))
	}
	if f.Quality == gnss.None {
		return
	}
	r.set(fixLat, f.Position.LatRad/geo.Degree)
	r.set(fixLon, f.Position.LonRad/geo.Degree)
	if f.HasHeight {
		r.set(fixH, f.Position.HeightM)
	}
	if f.HasVelocity {
		r.set(fixVN, f.Velocity.N)
		r.set(fixVE, f.Velocity.E)
	}
	if f.HasVelocityDown {
		r.set(fixVD, f.Velocity.D)
	}
	p, v := f.PositionSigma, f.VelocitySigma
	for i, sigma := range [...]float64{p.N, p.E, p.D, v.N, v.E, v.D} {
		if sigma > 0 {
			r.set(fixSN+i, sigma)
		}
	}
}
