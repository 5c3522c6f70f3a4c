package clock

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

// fifo is a sensor, and a host that reads it at uneven times.
type fifo struct {
	*Beat
	random *rand.Rand
	period time.Duration
	warmth float64 // by which the period grows, as a share of it in each second
	edges  bool

	made    []Mono // of the samples that wait
	newest  Mono
	now     Mono
	last    Mono
	broken  bool
	lost    int
	worst   time.Duration // error of a stamp
	unevenS float64       // greatest difference of an interval from the period
}

func newFIFO(nominalHz, trueHz float64) *fifo {
	return &fifo{Beat: NewBeat(nominalHz), random: rand.New(rand.NewPCG(3, 4)), period: Seconds(1 / trueHz), newest: booted, now: booted}
}

func (f *fifo) wait(d time.Duration) {
	f.period += time.Duration(f.warmth * d.Seconds() * float64(f.period))
	for f.now = f.now.Add(d); f.newest.Add(f.period) <= f.now; f.made = append(f.made, f.newest) {
		f.newest = f.newest.Add(f.period)
	}
}

// run reads up to 32 samples every 2 to 30 ms, and now and then after a stall.
func (f *fifo) run(t *testing.T, length time.Duration) {
	t.Helper()
	f.worst, f.unevenS = 0, 0
	for end := f.now.Add(length); f.now < end; {
		f.wait(2*ms + time.Duration(f.random.Int64N(int64(28*ms))))
		if f.random.IntN(100) == 0 {
			f.wait(80 * ms)
		}
		n := min(len(f.made), 32)
		burst := Burst{N: n, Waiting: len(f.made) - n, Broken: f.broken, Lost: f.lost}
		if f.edges {
			burst.Edge = f.newest.Add(10 * us)
		}
		f.wait(100*us + time.Duration(f.random.ExpFloat64()*float64(300*us)))
		burst.Read, f.broken, f.lost = f.now, false, 0
		f.Observe(burst)
		for _, made := range f.made[:n] {
			stamp := f.Next()
			if stamp <= f.last {
				t.Fatalf("%v follows %v", stamp, f.last)
			}
			f.worst, f.unevenS = max(f.worst, stamp.Sub(made).Abs()), max(f.unevenS, (stamp.Sub(f.last)-f.period).Abs().Seconds())
			f.last = stamp
		}
		f.made = f.made[n:]
	}
}

func (f *fifo) want(t *testing.T, within time.Duration) {
	t.Helper()
	uneven, off := f.unevenS/f.period.Seconds(), float64(f.Period())/float64(f.period)-1
	t.Logf("stamps within %v, intervals within %.2f%%, period within %.0f ppm", f.worst, 100*uneven, 1e6*off)
	if f.worst > within || uneven > 0.012 || math.Abs(off) > 200e-6 {
		t.Errorf("want %v, 1.2%% and 200 ppm", within)
	}
}

func TestBeatFindsTheTruePeriodFromUnevenBursts(t *testing.T) {
	for _, c := range []struct {
		nominalHz, trueHz float64
		within            time.Duration
	}{{200, 204, 500 * us}, {1000, 955, 500 * us}, {1125, 1100, 500 * us}, {25, 25.5, 2 * ms}} {
		t.Run(fmt.Sprint(c.trueHz), func(t *testing.T) {
			f := newFIFO(c.nominalHz, c.trueHz)
			if f.run(t, 10*second); f.worst > 2*f.period+2*ms {
				t.Errorf("%v off at the start", f.worst)
			}
			f.run(t, 5*time.Minute)
			f.want(t, c.within)
		})
	}
}

func TestBeatKeepsToDataReadyEdges(t *testing.T) {
	f := newFIFO(200, 204)
	f.edges = true
	f.run(t, 10*second)
	f.run(t, time.Minute)
	f.want(t, 50*us)
}

func TestBeatFollowsAnOscillatorThatWarmsUp(t *testing.T) {
	f := newFIFO(200, 204)
	f.warmth = 10e-6
	f.run(t, 10*second)
	f.run(t, 5*time.Minute)
	f.want(t, ms)
}

func TestBeatShowsLostSamplesAsAGap(t *testing.T) {
	for _, c := range []struct {
		name           string
		told, counted  bool
		settle, within time.Duration
	}{{"counted", true, true, 0, 500 * us}, {"overflow", true, false, 0, 6 * ms}, {"untold", false, false, 400 * ms, 2 * ms}} {
		f := newFIFO(200, 204)
		f.run(t, 20*second)
		f.wait(300 * ms)
		if f.broken = c.told; c.counted {
			f.lost = len(f.made)
		}
		f.made = nil
		f.run(t, c.settle)
		if f.run(t, 10*second); f.worst > c.within {
			t.Errorf("%s: %v off", c.name, f.worst)
		}
	}
}

func TestStampingDoesNotAllocate(t *testing.T) {
	beat, s := NewBeat(200), newSite(0, 30*ms)
	var spread Spread
	if n := testing.AllocsPerRun(100, func() {
		s.run(1, s.pulse)
		now := s.mono(s.since)
		beat.Observe(Burst{N: 1, Waiting: 199, Read: now})
		_, _ = beat.Next(), spread.Stamp(now, 0)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
