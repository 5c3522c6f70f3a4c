package engine_test

import (
	"fmt"
	"testing"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/sim"
)

func TestOffsetOfTheIMUsStampsIsFound(t *testing.T) {
	for _, lateS := range []float64{-0.2, -0.04, 0.12} {
		for name, s := range map[string]sim.Scenario{"car": sim.Car(2), "handheld": sim.Handheld(2)} {
			t.Run(fmt.Sprint(name, " ", lateS), func(t *testing.T) {
				t.Parallel()
				s.GNSS, s.DurationS = sim.RTKGNSS(), 120
				s.GNSS.DelayS = 0.08
				s.Faults = []sim.Fault{sim.Outage(100, 8)}
				exact := play(t, s)
				s.Faults = append(s.Faults, sim.IMULate(lateS))
				tr := play(t, s)

				within(t, "estimate, s", tr.status.IMULateS, lateS-0.004, lateS+0.004)
				within(t, "its sigma, s", tr.status.IMULateSigmaS, 1e-4, 0.004)
				within(t, "resets", float64(tr.last().Resets), 0, 0)
				if first := tr.rows[0].Time; first != s.Start.Add(clock.Seconds(lateS)) {
					t.Errorf("the first row is at %v: the offset must not shift the stamps", first)
				}
				// Rows are compared with the truth at their own stamps.
				aided, coasting := tr.between(60, 100), tr.between(100, 108)
				atMost(t, "horizontal RMS, m", aided.rms((*row).horizontal), 0.01+1.2*exact.between(60, 100).rms((*row).horizontal))
				atMost(t, "heading RMS, degrees", aided.rms((*row).yawDeg), 0.5+8*max(lateS, 0))
				atMost(t, "worst in the outage, m", coasting.worst((*row).horizontal), 0.1+1.5*exact.between(100, 108).worst((*row).horizontal))
			})
		}
	}
}

// When PPS locks, the stamps slew by the receiver's delay at 5 ms a second.
func TestFollowsStampsThatSlew(t *testing.T) {
	t.Parallel()
	s := sim.Car(3)
	s.GNSS, s.DurationS = sim.RTKGNSS(), 200
	s.Faults = []sim.Fault{{LengthS: sim.Forever, Effect: func(ev *engine.Event) bool {
		slewedS := 0.005 * (ev.IMU.Time.SecondsSince(s.Start) - 60)
		ev.IMU.Time = ev.IMU.Time.Add(clock.Seconds(min(max(slewedS, 0), 0.1) - 0.1))
		return true
	}}}
	tr := rig{Scenario: s, every: 5}.play(t)
	within(t, "offset at the end, s", tr.status.IMULateS, -0.005, 0.005)
	atMost(t, "worst position, m", tr.after(30).worst((*row).horizontal), 0.5)
	settled(t, s, tr.after(130))
}
