package aid

import (
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// WakeEveryS is the spacing of a wake. A chord of it is off by 5 mm at 1 m/s².
	WakeEveryS = 0.2

	// wakePoints outlasts the longest round trip, of 30 s.
	wakePoints = 160
)

// wake is where a point has been by the IMU alone, that is with the process's Drift taken
// off. Putting the present Drift back gives the past the benefit of all corrections since.
type wake struct {
	times   [wakePoints]clock.Time
	ecef    [wakePoints]geo.Vec3
	next, n int
}

func (w *wake) add(t clock.Time, ecef geo.Vec3) {
	w.times[w.next], w.ecef[w.next] = t, ecef
	w.next, w.n = (w.next+1)%wakePoints, min(w.n+1, wakePoints)
}

// at returns the position at a past time t, given the present one. Before the wake begins,
// the velocity is taken to have been the present one.
func (w *wake) at(t, now clock.Time, ecef, velECEF geo.Vec3, drift mech.Drift) geo.Vec3 {
	after := now
	for back := 1; back <= w.n; back++ {
		i := (w.next - back + wakePoints) % wakePoints
		if w.times[i] >= after {
			continue
		}
		then := w.ecef[i].Add(drift.PosECEF).AddScaled(w.times[i].SecondsSince(now), drift.VelECEF)
		if w.times[i] <= t {
			return ecef.AddScaled(after.SecondsSince(t)/after.SecondsSince(w.times[i]), then.Sub(ecef))
		}
		after, ecef = w.times[i], then
	}
	return ecef.AddScaled(t.SecondsSince(after), velECEF)
}
