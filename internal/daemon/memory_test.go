package daemon

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"navd/internal/aid"
	"navd/internal/engine"
	"navd/internal/saved"
)

// diary is a folder that notes when it is used.
type diary struct {
	at          time.Duration
	uses        []string
	fault       error
	calibration engine.Calibration
}

func (d *diary) use(what string) error {
	d.uses = append(d.uses, fmt.Sprint(what, "@", d.at))
	return d.fault
}

func (d *diary) SaveCalibration(c *engine.Calibration) error {
	d.calibration = *c
	return d.use("calibration")
}

func (d *diary) SaveOrbits(*saved.Orbits) error { return d.use("orbits") }

func (d *diary) SavePose(p *engine.Pose) error {
	if p == nil {
		return d.use("remove")
	}
	return d.use("pose")
}

// follow has a memory watch a status until length, and returns the daemon's messages.
func (d *diary) follow(loaded saved.State, length time.Duration, change func(s *Status, seconds float64)) *messages {
	m := newMemory(d, loaded, booted)
	return watch(length+pollInterval, func(s *Status, at time.Duration) {
		d.at, s.Rows = at, 1
		change(s, at.Seconds())
		m.look(s, booted.Add(at), at == length)
		s.Memory = m.snapshot()
	})
}

func TestWhenThePoseIsWrittenAndRemoved(t *testing.T) {
	parked := saved.State{Pose: &engine.Pose{}}
	for name, c := range map[string]struct {
		loaded saved.State
		change func(f *engine.Status, s float64)
		want   string
	}{
		"a stop":           {change: func(f *engine.Status, s float64) { f.Parked = s >= 5 && s < 20 }, want: "pose@6s remove@20s"},
		"a pause":          {change: func(f *engine.Status, s float64) { f.Parked = s >= 5 && s < 5.5 }},
		"creeping":         {change: func(f *engine.Status, s float64) { f.Parked = s < 20 && int(s)%3 != 2 }, want: "pose@1s remove@2s pose@13s remove@14s"},
		"a better heading": {change: func(f *engine.Status, s float64) { f.Parked, f.Pose.Attitude.YawRad = true, float64(int(s)/25) }, want: "pose@1s pose@25s pose@30s"},
		"still there":      {parked, func(f *engine.Status, s float64) { f.Parked = s >= 2 }, "pose@30s"},
		"leaving":          {parked, func(f *engine.Status, s float64) { f.Parked = s >= 1 && s < 2 }, "remove@2s"},
		"never standing":   {parked, func(*engine.Status, float64) {}, "remove@5s"},
		"contradicted":     {parked, func(f *engine.Status, _ float64) { f.Restored = engine.Contradicted }, "remove@0s"},
	} {
		var d diary
		d.follow(c.loaded, 30*time.Second, func(s *Status, seconds float64) { c.change(&s.Filter, seconds) })
		if got := strings.Join(d.uses, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestCalibrationIsSavedWhenItHasChangedAndNeverForgotten(t *testing.T) {
	var d diary
	want := engine.Calibration{VelocityLagS: aid.Estimate{Value: 0.1, Sigma: 0.01}}
	d.follow(saved.State{Calibration: new(want)}, 330*time.Second, func(s *Status, seconds float64) {
		switch {
		case seconds < 100 || seconds >= 300 && seconds < 320:
			s.Filter.Calibration.IMULateS = aid.Estimate{Value: seconds / 1000, Sigma: 0.5}
			want.IMULateS = s.Filter.Calibration.IMULateS
		case seconds >= 320: // the filter starts afresh
			s.Filter.Calibration = engine.Calibration{}
		}
	})
	if got := strings.Join(d.uses, " "); got != "calibration@1m0s calibration@2m0s calibration@5m0s calibration@5m30s" || d.calibration != want {
		t.Errorf("%s, with %+v", got, d.calibration)
	}
}

func TestAFullDiskIsToldOnceAndTriedAgain(t *testing.T) {
	d := diary{fault: syscall.ENOSPC}
	log := d.follow(saved.State{}, 20*time.Minute, func(s *Status, seconds float64) {
		s.Filter.Calibration.IMULateS.Sigma, s.Filter.Parked = 0.1, int(seconds)%100 < 50
		if seconds > 900 {
			d.fault = nil
		}
	})
	if text := log.String(); strings.Count(text, "cannot be saved") != 1 || strings.Count(text, "saved again") != 1 {
		t.Error(text)
	}
	log.want(t, "no space left", "state.dir")
	if uses := strings.Join(d.uses, " "); !strings.Contains(uses, "calibration@16m0s") || strings.Contains(uses, "calibration@17m") {
		t.Error(uses)
	}
}

func TestWhatTheFilterFindsIsTold(t *testing.T) {
	watch(3*time.Second, func(s *Status, at time.Duration) {
		s.Filter.Restored, s.Filter.Remounts, s.Filter.Clipped = engine.Unconfirmed+engine.Restoration(at/time.Second), 1, 40
	}).want(t, "unconfirmed", "has confirmed", "contradicted", "IMU has been moved", "total=40", "imu.accel_range", "imu.gyro_range")
}
