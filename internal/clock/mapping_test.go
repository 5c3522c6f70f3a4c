package clock

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

const (
	ms     = time.Millisecond
	us     = time.Microsecond
	second = time.Second
	booted = Mono(5000 * second)
)

// site is a host whose clock drifts, and a receiver whose time starts at a whole second.
type site struct {
	Mapping
	origin Time
	drift  float64
	delay  time.Duration // the least of the messages
	random *rand.Rand
	since  time.Duration
}

func newSite(drift float64, delay time.Duration) *site {
	return &site{origin: Time(1_440_000_000 * second), drift: drift, delay: delay, random: rand.New(rand.NewPCG(1, 2))}
}

func (s *site) mono(since time.Duration) Mono {
	return booted.Add(since + time.Duration(s.drift*float64(since)))
}

func (s *site) upTo(d time.Duration) time.Duration { return time.Duration(s.random.Int64N(int64(d))) }

// miss returns the error of the mapping at present.
func (s *site) miss() time.Duration {
	now := s.mono(s.since)
	return Time(now).Add(s.Offset(now)).Sub(s.origin.Add(s.since))
}

func (s *site) source() Source { return s.State(s.mono(s.since)).Source }

// run plays whole seconds: the edges, if any, and then five messages with 20 ms of jitter.
func (s *site) run(seconds int, edges func()) {
	for range seconds {
		if edges != nil {
			edges()
		}
		for range 5 {
			s.Observe(s.origin.Add(s.since), s.mono(s.since+s.delay+s.upTo(20*ms)))
			s.since += 200 * ms
		}
	}
}

func (s *site) edge(after time.Duration) { s.Pulse(s.mono(s.since + after + s.upTo(20*us))) }

func (s *site) pulse() { s.edge(0) }

func (s *site) want(t *testing.T, source Source, miss, within time.Duration) {
	t.Helper()
	if s.source() != source || (s.miss()-miss).Abs() > within {
		t.Fatalf("after %v: by %v and %v off; want %v and %v ± %v", s.since, s.source(), s.miss(), source, miss, within)
	}
}

func TestMappingFollowsTheEarliestArrivals(t *testing.T) {
	for _, drift := range []float64{-50e-6, 0, 50e-6, 300e-6} {
		s := newSite(drift, 30*ms)
		s.want(t, SourceNone, s.miss(), 0)
		s.run(120, nil)
		for range 3600 {
			s.run(1, nil)
			s.want(t, SourceMessages, -s.delay, 3*ms)
		}
		if state := s.State(s.mono(s.since)); math.Abs(state.DriftPPM-drift*1e6) > 20 || (state.Jitter-10*ms).Abs() > 4*ms {
			t.Errorf("drift %g: %+v", drift, state)
		}
		s.since += time.Minute
		s.want(t, SourceMessages, -s.delay, 3*ms)
	}
}

func TestBacklogsAndLateMessagesDoNotMoveTheMapping(t *testing.T) {
	s := newSite(50e-6, 30*ms)
	backlog := func(length time.Duration) {
		for end := s.since + length; s.since <= end; s.since += 200 * ms {
			s.Observe(s.origin.Add(s.since), s.mono(end+s.delay+s.since/1e6))
		}
	}
	backlog(8 * second)
	s.want(t, SourceMessages, -s.delay, ms)
	for _, stall := range []time.Duration{second, 20 * second, 200 * second} {
		s.run(60, nil)
		s.Observe(s.origin.Add(s.since-3*second), s.mono(s.since))
		s.want(t, SourceMessages, -s.delay, 2*ms)
		backlog(stall)
		s.want(t, SourceMessages, -s.delay, 3*ms)
	}
}

func TestMappingFollowsALastingChangeOfDelay(t *testing.T) {
	for _, change := range []time.Duration{-25 * ms, 400 * ms} {
		s := newSite(50e-6, 30*ms)
		s.run(100, nil)
		s.delay += change
		s.run(12, nil)
		s.want(t, SourceMessages, -s.delay, 3*ms)
	}
}

func TestPulsesAreFoundAmongFaults(t *testing.T) {
	for name, edges := range map[string]func(*site){
		"clean":      (*site).pulse,
		"ringing":    func(s *site) { s.pulse(); s.edge(30 * us); s.edge(ms) },
		"both edges": func(s *site) { s.pulse(); s.edge(100 * ms) },
		"false":      func(s *site) { s.edge(-s.upTo(400 * ms)); s.pulse(); s.edge(s.upTo(400 * ms)) },
		"missed": func(s *site) {
			if s.since%(3*second) != 0 {
				s.pulse()
			}
		},
		"late interrupt": func(s *site) { s.edge([...]time.Duration{0, 0, 0, 150 * us, 0, 2 * ms}[s.since/second%6]) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(-50e-6, 120*ms)
			s.run(10, func() { edges(s) })
			for range 300 {
				s.run(1, func() { edges(s) })
				if s.miss().Abs() > 100*us || s.source() == SourceMessages {
					t.Fatalf("after %v: by %v and %v off", s.since, s.source(), s.miss())
				}
			}
			if state := s.State(s.mono(s.since)); math.Abs(state.DriftPPM+50) > 2 || (state.Delay-s.delay).Abs() > 2*ms {
				t.Errorf("%+v", state)
			}
		})
	}
}

func TestEdgesThatMarkNoSecondAreNotUsed(t *testing.T) {
	for name, edges := range map[string]func(*site){
		"noise":             func(s *site) { s.edge(s.upTo(second)) },
		"the trailing edge": func(s *site) { s.edge(100 * ms) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(50e-6, 30*ms)
			s.run(600, func() { edges(s) })
			s.want(t, SourceMessages, -s.delay, 2*ms)
		})
	}
}

func TestAnnouncementsNumberThePulses(t *testing.T) {
	for _, c := range []struct {
		name        string
		delay, lead time.Duration // of the messages; of the announcement before the pulse
		names       time.Duration // relative to that pulse
	}{
		{"a link too slow for the nearest second", 700 * ms, 250 * ms, 0},
		{"an announcement that came after its pulse", 30 * ms, 950 * ms, -second},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newSite(50e-6, c.delay)
			s.run(10, func() {
				s.Announce(s.origin.Add(s.since+c.names), s.mono(s.since-c.lead))
				s.pulse()
			})
			s.want(t, SourcePulses, 0, 50*us)
		})
	}
}

func TestStoppedPulsesAreHeldOverAndThenLeftWithNoStep(t *testing.T) {
	s := newSite(50e-6, 150*ms)
	s.run(120, s.pulse)
	s.run(55, nil)
	s.want(t, SourceHoldover, 0, 100*us)
	for s.run(5, nil); s.since < 10*time.Minute; s.run(1, nil) {
		s.want(t, SourceMessages, 0, 2*ms)
	}
	s.run(4, s.pulse)
	s.want(t, SourcePulses, 0, 50*us)
}

func TestPulsesAreFoundAgainWhenTheHostsRateIsSteered(t *testing.T) {
	s := newSite(0, 30*ms)
	s.run(30, s.pulse)
	s.drift = 400e-6 // the phase jumps too
	s.run(6, s.pulse)
	s.want(t, SourcePulses, 0, 50*us)
}

func TestPulsesAreRenumberedWhenLeapSecondsAreCorrected(t *testing.T) {
	for _, step := range []time.Duration{2 * second, -2 * second} {
		s := newSite(50e-6, 30*ms)
		s.run(30, s.pulse)
		s.origin = s.origin.Add(step)
		s.run(15, s.pulse)
		s.want(t, SourcePulses, 0, 50*us)
	}
}

func TestPulsesHoldWhileTheLinkFallsBehind(t *testing.T) {
	s := newSite(50e-6, 30*ms)
	s.run(30, s.pulse)
	s.delay = 1600 * ms
	s.run(30, s.pulse)
	s.want(t, SourcePulses, 0, 50*us)
}

func TestSlewKeepsIntervalsEven(t *testing.T) {
	var s Slew
	last := s.Follow(time.Hour, booted)
	for i := 1; i <= 21_000; i++ {
		next := s.Follow(time.Hour-100*ms, booted.Add(time.Duration(i)*ms))
		if (next.Sub(last) - ms).Abs() > 5*us {
			t.Fatalf("an interval of %v", next.Sub(last))
		}
		last = next
	}
	if want := Time(booted).Add(time.Hour + 21*second - 100*ms); last != want {
		t.Errorf("ended at %v, want %v", last, want)
	}
}
