package daemon

import (
	"errors"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/output"
)

// watch returns the messages about a status that change brings up to date at each poll.
func watch(length time.Duration, change func(s *Status, at time.Duration)) *messages {
	log := &messages{}
	s := Status{Sources: []SourceStatus{{SourceInfo: SourceInfo{Name: "port", Unit: unitRows, IfSilent: "look at it"}}}}
	r := newReporter(log.logger(), s, booted)
	for at := time.Duration(0); at < length; at += pollInterval {
		change(&s, at)
		r.look(s, booted.Add(at))
	}
	return log
}

func TestGrowingCountIsToldEverMoreRarely(t *testing.T) {
	log := watch(time.Hour, func(s *Status, _ time.Duration) {
		s.Sources[0].Bad++
		s.Sources[0].LastBad = errors.New("the cause")
	})
	// At 0, 10, 30, 70, 150, 310 and 630 s, and every 600 s from then.
	if got := strings.Count(log.String(), "bad rows skipped"); got != 11 {
		t.Errorf("%d messages, want 11:\n%s", got, log)
	}
	log.want(t, `total=1 last="the cause"`, "total=101 ")
}

func TestFlappingModeIsLimitedAndItsLastStateTold(t *testing.T) {
	log := watch(11*time.Minute, func(s *Status, at time.Duration) {
		s.Row.Mode = engine.ModeGNSS
		if at < 10*time.Minute {
			s.Row.Mode = engine.ModeAided + engine.Mode(at/time.Second%2)
		}
	})
	if got := strings.Count(log.String(), "mode changed"); got > 32 {
		t.Errorf("%d messages for 600 changes", got)
	}
	log.want(t, "mode=aided", "mode=coasting", "mode=gnss")
}

func TestSilenceAndResetAreToldOnce(t *testing.T) {
	log := watch(time.Minute, func(s *Status, at time.Duration) {
		if at%time.Second == 0 && (at < 10*time.Second || at >= 30*time.Second) {
			s.Sources[0].Inputs++
		}
		s.Row.Resets = uint32(at / (40 * time.Second))
	})
	for _, message := range []string{`"source silent" source=port advice="look at it"`, "source heard", "was reset"} {
		if got := strings.Count(log.String(), message); got != 1 {
			t.Errorf("%s: told %d times", message, got)
		}
	}
}

func TestUnusableOutputIsToldBeforeAnythingIsLost(t *testing.T) {
	log := watch(time.Minute, func(s *Status, _ time.Duration) {
		s.Sinks = []output.Status{{Name: "log", LastLoss: errors.New("read-only")}}
	})
	if got := strings.Count(log.String(), `msg="output unusable" output=log cause=read-only`); got != 1 {
		t.Errorf("%d messages, want 1:\n%s", got, log)
	}
}
