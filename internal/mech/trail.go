package mech

import "navd/internal/geo"

// MaxWindowS is the longest span over which VelocityOf averages.
const MaxWindowS = 1.0

// trailSteps holds MaxWindowS of propagation steps, with the short ones that
// measurements cut off.
const trailSteps = 80

// trail is the recent past, as steps. The forces are kept in axes of their own, so that
// a correction of attitude turns them all at once.
type trail struct {
	steps  [trailSteps]Step
	next   int
	n      int
	toECEF geo.Quat
}

func (t *trail) add(s Step) {
	if t.n == 0 {
		t.toECEF = geo.NoRotation()
	}
	s.ForceECEF = t.toECEF.Inverse().Apply(s.ForceECEF)
	t.steps[t.next] = s
	t.next, t.n = (t.next+1)%trailSteps, min(t.n+1, trailSteps)
}

func (t *trail) rotate(q geo.Quat) {
	if t.n > 0 {
		t.toECEF = q.Mul(t.toECEF).Normalized()
	}
}

// past sums up a span that ends now.
type past struct {
	Step
	meanForceECEF geo.Vec3 // the mean, over the span, of the force's integral from then to now
}

// last returns the last seconds, or as much of them as is kept.
func (t *trail) last(seconds float64) past {
	var p past
	var area geo.Vec3
	for i := 1; i <= t.n && p.Seconds < seconds; i++ {
		s := &t.steps[(t.next-i+trailSteps)%trailSteps]
		dt := min(s.Seconds, seconds-p.Seconds)
		part := dt / s.Seconds
		area = area.AddScaled(dt, p.ForceECEF.AddScaled(part/2, s.ForceECEF))
		p.ForceECEF = p.ForceECEF.AddScaled(part, s.ForceECEF)
		p.TurnBody = p.TurnBody.AddScaled(part, s.TurnBody)
		p.Seconds += dt
	}
	if p.Seconds > 0 {
		p.ForceECEF, p.meanForceECEF = t.toECEF.Apply(p.ForceECEF), t.toECEF.Apply(area.Scale(1/p.Seconds))
	}
	return p
}
