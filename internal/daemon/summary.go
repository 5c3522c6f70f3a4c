package daemon

import (
	"fmt"

	"navd/internal/clock"
	"navd/internal/status"
)

// Summarizer returns a function that gives the state in one line, in the words of navd
// status. It has a monitor of its own, so it needs no web server. Call it as the daemon starts.
func (d *Daemon) Summarizer(maxSigmaM float64) func() string {
	m := newMonitor(maxSigmaM, d.Status, clock.Now)
	return func() string {
		r := m.Report()
		m.sample()
		return summary(&r)
	}
}

func summary(r *status.Report) string {
	if !r.Healthy {
		return r.Verdict()
	}
	line := "navigating, mode " + r.Solution.Mode
	if r.Solution.SigmaM.Known() {
		line += fmt.Sprintf(", sigma %.2f m", r.Solution.SigmaM)
	}
	if r.Waiting != "" {
		line += "; " + r.Waiting
	}
	return line
}
