package daemon

import (
	"testing"

	"navd/internal/status"
)

func TestSummary(t *testing.T) {
	for want, r := range map[string]status.Report{
		"no position; waiting for a fix":             {Problem: "no position", Waiting: "waiting for a fix"},
		"navigating, mode aided, sigma 0.25 m":       {Healthy: true, Solution: status.Solution{Mode: "aided", SigmaM: 0.25}},
		"navigating, mode gnss; waiting for the IMU": {Healthy: true, Waiting: "waiting for the IMU", Solution: status.Solution{Mode: "gnss", SigmaM: status.Unknown()}},
	} {
		if got := summary(&r); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
