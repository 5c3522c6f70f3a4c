package aid

import (
	"math"

	"navd/internal/geo"
)

const (
	// fieldShare is by how much of its size a field may differ from the usual one, in size and
	// dip together. Rooms and calibrated sensors stay within half of that.
	fieldShare = 0.08

	// The usual field is a mean over usualFieldS, and one that may replace it over newFieldS.
	usualFieldS, newFieldS = 30.0, 5.0

	// fringeS is the wait after a disturbance, whose fringe passes for the usual field.
	fringeS = 0.5

	// A field that stays put while the body turns by provingTurnRad is not the body's own. It
	// replaces the usual one after provenS, or after unprovenS if that never passed the same
	// test. With no turn it takes unturnedS.
	provingTurnRad                = 45 * geo.Degree
	provenS, unprovenS, unturnedS = 20.0, 5.0, 90.0
)

// FieldWatch tells the Earth's field from a disturbed one, by its size and its dip, and finds
// when a new field has come to stay.
type FieldWatch struct {
	usual, next steadyField
	waitS       float64
}

// steadyField is a field that has been seen for some time.
type steadyField struct {
	microT    geo.Vec3
	seconds   float64
	firstBody geo.Quat
	turned    bool
}

func (s *steadyField) add(microT geo.Vec3, bodyToNED geo.Quat, seconds, memoryS float64) {
	if s.seconds == 0 {
		s.firstBody = bodyToNED
	}
	s.seconds += seconds
	s.microT = s.microT.AddScaled(seconds/min(s.seconds, memoryS), microT.Sub(s.microT))
	s.turned = s.turned || bodyToNED.Mul(s.firstBody.Inverse()).Log().Norm() > provingTurnRad
}

// northward returns a field as it would be if it pointed north.
func northward(ned geo.Vec3) geo.Vec3 { return geo.Vec3{X: math.Hypot(ned.X, ned.Y), Z: ned.Z} }

// Fits reports whether a field has the usual size and dip, and has had them for a moment.
func (w *FieldWatch) Fits(f *Field, bodyToNED geo.Quat, tiltSigmaRad float64) bool {
	if tiltSigmaRad > 2*settledTiltRad { // the dip seen so far is no better
		w.usual.seconds = min(w.usual.seconds, fringeS)
	}
	seen, usual := northward(bodyToNED.Apply(f.MicroT)), w.usual.microT
	size, dip := seen.Norm()/usual.Norm()-1, seen.Unit().Sub(usual.Unit()).Norm()
	if w.waitS -= f.Seconds; f.Saturated || w.usual.seconds > 0 && math.Hypot(size, max(dip-2*tiltSigmaRad, 0)) > fieldShare {
		w.waitS = fringeS
	}
	return w.waitS <= 0
}

// Trust notes a field that was used.
func (w *FieldWatch) Trust(f *Field, bodyToNED geo.Quat) {
	w.usual.add(northward(bodyToNED.Apply(f.MicroT)), bodyToNED, fieldSpanS, usualFieldS)
	w.next = steadyField{}
}

// Refuse notes a field that was not. It reports whether that has now become the usual one.
func (w *FieldWatch) Refuse(f *Field, bodyToNED geo.Quat) bool {
	seen, next := bodyToNED.Apply(f.MicroT), &w.next
	if f.Saturated || seen.Sub(next.microT).Norm() > fieldShare*seen.Norm() {
		*next = steadyField{}
		if f.Saturated {
			return false
		}
	}
	next.add(seen, bodyToNED, min(f.Seconds, 1), newFieldS)
	patienceS := unturnedS
	if next.turned {
		if patienceS = unprovenS; w.usual.turned {
			patienceS = provenS
		}
	}
	if next.seconds < patienceS {
		return false
	}
	next.microT = northward(next.microT)
	*w = FieldWatch{usual: *next}
	return true
}
