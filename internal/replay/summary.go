package replay

import (
	"fmt"
	"strings"

	"navd/internal/checkup"
	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/saved"
	"navd/internal/status"
)

// Summary says how a replay went.
type Summary struct {
	Rows        int64
	First, Last clock.Time // of the rows
	Withheld    int64      // fixes that fell in an outage

	SmoothedBytes int64 // the size of the smoother's temporary file; zero if nothing was smoothed

	HeadingKnown bool
	HeadingAt    clock.Time     // the first row with a yaw
	Waiting      engine.Waiting // why heading is not known

	Status   engine.Status
	Warnings []string
	Fidelity *Fidelity // nil but for a field log

	// What the replay started from. RunLog sets these, and Run leaves them to its caller.
	Settings config.Settings
	Loaded   saved.State
}

func (s *Summary) add(row *engine.Solution) {
	if s.Rows++; s.Rows == 1 {
		s.First = row.Time
	}
	if !s.HeadingKnown && row.Known.Has(engine.KnownYaw) {
		s.HeadingKnown, s.HeadingAt = true, row.Time
	}
	// One file always ends first, so what the very last rows lack says little.
	if s.Waiting != engine.WaitingMotion {
		s.Waiting = row.Waiting
	}
	s.Last = row.Time
}

// warnOf adds what is wrong with the set-up to the warnings.
func (s *Summary) warnOf(o *checkup.Observer) {
	found := o.Findings()
	s.Warnings = append(s.Warnings, found.Texts()...)
}

// rescale moves the times so far onto a new scale, on which the next row is at t.
func (s *Summary) rescale(t clock.Time) {
	leap := t.Sub(s.Last)
	s.First, s.HeadingAt = s.First.Add(leap), s.HeadingAt.Add(leap)
}

// String returns a few lines for a person, without the warnings.
func (s *Summary) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%d rows over %.1f s\n", s.Rows, s.Last.SecondsSince(s.First))
	if s.SmoothedBytes > 0 {
		fmt.Fprintf(&b, "smoothed with later data, through a temporary file of %.1f MB\n", float64(s.SmoothedBytes)/1e6)
	}
	switch fixes := &s.Status.Aids[engine.AidPosition]; {
	case s.HeadingKnown:
		fmt.Fprintf(&b, "heading known after %.1f s\n", s.HeadingAt.SecondsSince(s.First))
	case fixes.Late > fixes.Accepted:
		fmt.Fprintln(&b, "most fixes arrived too late: raise filter.max_delay, or check the arrival column")
	case s.Waiting == engine.WaitingIMU || s.Waiting == engine.WaitingNothing:
		fmt.Fprintln(&b, "no attitude without IMU samples")
	default:
		fmt.Fprintln(&b, s.Waiting.Advice())
	}
	if north := s.Status.North.String(); north != "" {
		fmt.Fprintln(&b, north)
	}
	if s.Withheld > 0 {
		fmt.Fprintf(&b, "%d fixes withheld by --outage\n", s.Withheld)
	}
	for _, aid := range s.Status.Aids {
		if aid.Accepted+aid.Deweighted+aid.Rejected+aid.Late+aid.Resets > 0 {
			fmt.Fprintf(&b, "%s: %d accepted, %d de-weighted, %d rejected, %d late, %d resets\n",
				aid.Name, aid.Accepted, aid.Deweighted, aid.Rejected, aid.Late, aid.Resets)
		}
	}
	if s.Status.Holes > 0 {
		fmt.Fprintf(&b, "holes in the IMU data: %d\n", s.Status.Holes)
	}
	if s.Loaded.Calibration != nil {
		fmt.Fprintln(&b, "started from a saved calibration")
	}
	if s.Status.Restored != engine.NotRestored {
		fmt.Fprintln(&b, status.Fate(s.Status.Restored))
	}
	if s.Status.Remounts > 0 {
		fmt.Fprintf(&b, "%s (times: %d): %s\n", status.Remounted, s.Status.Remounts, status.RemountAdvice)
	}
	if s.Status.Clipped > 0 {
		fmt.Fprintf(&b, "%d %s: %s\n", s.Status.Clipped, status.Clipped, status.ClipAdvice)
	}
	if s.Fidelity != nil {
		b.WriteString(s.Fidelity.String())
	}
	return b.String()
}
