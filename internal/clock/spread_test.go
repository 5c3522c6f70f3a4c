package clock

import (
	"math/rand/v2"
	"testing"
	"time"
)

// sender makes rows at an even rate, and sends them in batches.
type sender struct {
	Spread
	random   *rand.Rand
	period   time.Duration
	batch    int
	together bool // a batch is one datagram
	stalls   bool

	made, free, last Mono
	longest          time.Duration // between two stamps
}

func newSender(period time.Duration, batch int) *sender {
	return &sender{random: rand.New(rand.NewPCG(5, 6)), period: period, batch: batch, made: booted}
}

// run returns how many rows were stamped more than 2 ms off.
func (s *sender) run(t *testing.T, length time.Duration) (wrong int) {
	t.Helper()
	s.longest = 0
	for end := s.made.Add(length); s.made < end; {
		sent := s.made.Add(time.Duration(s.batch)*s.period + time.Duration(s.random.ExpFloat64()*float64(500*us)))
		if s.stalls && s.free < s.made && s.random.IntN(50) == 0 {
			sent = sent.Add(time.Duration(s.random.Int64N(int64(200 * ms))))
		}
		for i := range s.batch {
			following := s.batch - 1 - i
			if !s.together {
				following = 0
			}
			if i == 0 || !s.together {
				s.free = max(sent, s.free.Add(20*us))
			}
			stamp := s.Stamp(s.free, following)
			if stamp <= s.last || stamp > s.free {
				t.Fatalf("%v follows %v, and arrived at %v", stamp, s.last, s.free)
			}
			if s.made = s.made.Add(s.period); stamp.Sub(s.made).Abs() > 2*ms {
				wrong++
			}
			s.longest, s.last = max(s.longest, stamp.Sub(s.last)), stamp
		}
	}
	return wrong
}

func TestSpreadPutsBurstsOnTheBeat(t *testing.T) {
	for name, s := range map[string]sender{
		"single":            {period: 5 * ms, batch: 1},
		"stalls":            {period: 5 * ms, batch: 1, stalls: true},
		"stalls at 1 kHz":   {period: ms, batch: 1, stalls: true},
		"one datagram":      {period: 5 * ms, batch: 10, together: true, stalls: true},
		"several datagrams": {period: 5 * ms, batch: 10},
	} {
		s.random, s.made = rand.New(rand.NewPCG(5, 6)), booted
		s.run(t, 5*second)
		wrong, rows := s.run(t, time.Minute), int(time.Minute/s.period)
		t.Logf("%s: %d of %d rows are off; the longest interval is %v", name, wrong, rows, s.longest)
		if wrong > rows/100 || s.longest > s.period*3/2 {
			t.Errorf("%s: want 1%% at most, and no gap", name)
		}
	}
}

func TestSpreadDoesNotHideAGap(t *testing.T) {
	for gap, misplaced := range map[time.Duration]int{15 * ms: gapBursts, 300 * ms: gapBursts, 2 * second: 0} {
		s := newSender(5*ms, 1)
		s.run(t, 5*second)
		s.made = s.made.Add(gap)
		if wrong := s.run(t, 5*second); wrong > misplaced || (s.longest-gap-s.period).Abs() > 2*ms {
			t.Errorf("a gap of %v shows as %v, with %d rows off", gap, s.longest-s.period, wrong)
		}
	}
}

func TestSpreadFollowsAChangeOfRate(t *testing.T) {
	for _, period := range []time.Duration{2 * ms, 6 * ms, 10 * ms, 50 * ms} {
		s := newSender(5*ms, 1)
		s.run(t, 5*second)
		s.period = period
		s.run(t, 30*second)
		if wrong := s.run(t, 10*second); wrong > int(10*second/period)/50 {
			t.Errorf("%v: %d rows are off", period, wrong)
		}
	}
}
