package accuracy

import (
	"testing"

	"navd/internal/testenv"
)

// attitudeTargetDeg is VQF's mean over the three recordings.
const attitudeTargetDeg = 1.57

func TestAttitudeRecordings(t *testing.T) {
	judge := func(f figure, measured float64) {
		t.Helper()
		t.Logf("%s: %.3f", f.name, measured)
		if verdict := f.judge(measured); verdict.fails {
			t.Errorf("%s is %.3f: %s", f.name, measured, verdict.note)
		}
	}
	cases := []struct {
		recording            string
		attitudeDeg, tiltDeg float64
	}{{"ahrs-slow", 0.96, 0.47}, {"ahrs-fast", 1.09, 0.60}, {"ahrs-magnet", 2.01, 1.04}}
	var meanDeg float64
	for _, c := range cases {
		r := trial{recording: c.recording}.replay(t, testenv.Shared(t, "data", c.recording), "")
		judge(figure{name: c.recording + ", attitude RMS, °", recorded: c.attitudeDeg}, r.Attitude.RMS)
		judge(figure{name: c.recording + ", tilt RMS, °", recorded: c.tiltDeg}, r.Tilt.RMS)
		judge(figure{name: c.recording + ", yaw_coverage", target: between(minCoverage, 1)}, r.YawCoverage)
		meanDeg += r.Attitude.RMS / float64(len(cases))
	}
	judge(figure{name: "mean attitude RMS, °", target: atMost(attitudeTargetDeg)}, meanDeg)
}
