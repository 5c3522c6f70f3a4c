package report

import (
	"math"

	"navd/internal/geo"
)

const (
	maxTrackPoints = 4000
	firstStrideM   = 0.02
)

type trackPoint struct {
	atS, eastM, northM float64
	coasting           bool // at some time since the point before
}

// track is a path in bounded memory. Its points are a stride apart, and the stride grows.
type track struct {
	points   []trackPoint
	strideM  float64
	coasting bool // since the last point
}

func (t *track) add(p trackPoint) {
	t.coasting = t.coasting || p.coasting
	if n := len(t.points); n > 0 && math.Hypot(p.eastM-t.points[n-1].eastM, p.northM-t.points[n-1].northM) < max(t.strideM, firstStrideM) {
		return
	}
	p.coasting, t.coasting = t.coasting, false
	if t.points = append(t.points, p); len(t.points) > maxTrackPoints {
		all := t.points
		t.points, t.strideM = nil, 2*max(t.strideM, firstStrideM)
		for _, each := range all {
			t.add(each)
		}
	}
}

// plane is the level plane at a place.
type plane struct {
	origin    geo.Vec3
	ecefToNED geo.Mat3
}

func planeAt(at geo.Geodetic) *plane { return &plane{at.ECEF(), at.ECEFToNED()} }

// offset returns north and east of a place. Its height, which may be unknown, plays no part.
func (p *plane) offset(of geo.Geodetic, heightM float64) geo.NED {
	of.HeightM = heightM
	return geo.AsNED(p.ecefToNED.Apply(of.ECEF().Sub(p.origin)))
}
