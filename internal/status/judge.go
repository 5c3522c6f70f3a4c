package status

import (
	"fmt"
	"strings"
)

// freshS is the age at which a row is stale: a receiver at 1 Hz has missed an epoch.
const freshS = 2.5

// Failing reports whether the sensor should give inputs, and does not.
func (s *Sensor) Failing() bool { return s.State == SensorDown || s.State == SensorSilent }

// Judge sets Healthy, Problem and Waiting from the rest of the report. The advice is
// what the engine said with its newest row.
func (r *Report) Judge(advice string) {
	s := &r.Solution
	stale := s.RowAgeS > freshS
	switch {
	case stale:
		r.Problem = fmt.Sprintf("no fresh position: the last row is %.0f s old", s.RowAgeS)
	case !s.LatDeg.Known() || !s.LonDeg.Known():
		r.Problem = "no position"
	case s.SigmaM > r.MaxSigmaM:
		r.Problem = fmt.Sprintf("the position's sigma of %.2f m exceeds output.max_sigma of %g m", s.SigmaM, r.MaxSigmaM)
	default:
		r.Problem = ""
	}
	r.Healthy = r.Problem == ""

	// The engine's advice is no use while a sensor fails: no curve gives a heading without an IMU.
	var failing []string
	for _, sensor := range r.Sensors {
		if sensor.Failing() {
			failing = append(failing, fmt.Sprintf("waiting for %s, which is %s: %s", sensor.Name, sensor.State, sensor.Problem))
		}
	}
	switch {
	case len(failing) > 0:
		r.Waiting = strings.Join(failing, "; ")
	case s.Rows == 0 || stale:
		r.Waiting = "waiting for IMU samples or fixes that can be used"
	default:
		r.Waiting = advice
	}
}

// Verdict says in one line why the report is not healthy.
func (r *Report) Verdict() string {
	if r.Waiting == "" {
		return r.Problem
	}
	return r.Problem + "; " + r.Waiting
}
