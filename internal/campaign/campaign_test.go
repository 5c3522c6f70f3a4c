package campaign

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
)

var (
	runs     = flag.Int("runs", 0, "how many seeds to play, from 0; with none, one for each rig")
	onlySeed = flag.Int("seed", -1, "play this seed alone, and print its course")
)

// knownSlowSeed is among the failures that docs/robustness.md counts. The quick run lets it be
// slow, and nothing worse.
const knownSlowSeed = 1

func TestCampaign(t *testing.T) {
	if *onlySeed >= 0 {
		replay(t, uint64(*onlySeed))
		return
	}
	outcomes := make([]outcome, cmp.Or(*runs, len(rigs)))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for seed := next.Add(1) - 1; seed < int64(len(outcomes)); seed = next.Add(1) - 1 {
				tr, err := newTrial(uint64(seed))
				if err != nil {
					t.Errorf("seed %d: %v", seed, err)
					return
				}
				o := tr.judge(nil)
				known := *runs == 0 && seed == knownSlowSeed && o.verdict == slow
				if outcomes[seed] = o; o.verdict.failed() && !known {
					t.Errorf("%v: %v%s\n\tmake campaign SEED=%d", o.verdict, tr, o.grounds, seed)
				}
			}
		})
	}
	workers.Wait()
	t.Log(tabulate(outcomes))
}

// tabulate counts the verdicts of each rig, as docs/robustness.md has them.
func tabulate(outcomes []outcome) string {
	counts := make([][verdicts]int, len(rigs)+1)
	for seed, o := range outcomes {
		counts[seed%len(rigs)][o.verdict]++
		counts[len(rigs)][o.verdict]++
	}
	var b strings.Builder
	b.WriteString("\n| rig |")
	for v := range verdicts {
		fmt.Fprintf(&b, " %v |", v)
	}
	for i, row := range counts {
		name := "all"
		if i < len(rigs) {
			name = rigs[i].name
		}
		fmt.Fprintf(&b, "\n| %s |", name)
		for _, n := range row {
			fmt.Fprintf(&b, " %d |", n)
		}
	}
	return b.String()
}

// replay prints a row of each second of one seed, with the aids that refused something in it.
func replay(t *testing.T, seed uint64) {
	t.Helper()
	tr, err := newTrial(seed)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(tr, "\nerror±sigma of position, height (m), velocity (m/s), tilt and heading (°)")
	var next clock.Time
	var before engine.Status
	o := tr.judge(func(e *engine.Engine, in *input, row *engine.Solution) {
		if in.arrival < next {
			return
		}
		now, truth, refusals := e.Status(), tr.run.Truth(min(max(row.Time, tr.start), in.arrival)), ""
		for i, a := range now.Aids {
			if n := a.Rejected - before.Aids[i].Rejected; n > 0 {
				refusals += fmt.Sprintf(", %s refused %d", a.Name, n)
			}
		}
		t.Logf("%2.0f s %v %v, %d resets%s", in.arrival.SecondsSince(tr.start), row.Mode, scoreRow(row, &truth), row.Resets, refusals)
		next, before = in.arrival.Add(time.Second), now
	})
	if t.Log(o.verdict, o.grounds); o.verdict.failed() {
		t.Fail()
	}
}

func TestVerdicts(t *testing.T) {
	good, unknown := measure{1, 1}, measure{math.Inf(1), math.Inf(1)}
	for _, c := range []struct {
		faulty, clean, fresh measure
		want                 verdict
	}{
		{measure{2.9, 1}, good, good, recovered},
		{measure{3.1, 1}, good, good, slow},
		{unknown, good, good, slow},
		{unknown, good, unknown, unobservable},
		{measure{9, 2}, good, measure{4, 4}, unobservable},
		{measure{9, 1}, good, unknown, overconfident},
		{measure{9, 1}, unknown, unknown, overconfident},
		{unknown, unknown, unknown, recovered},
	} {
		if got := quantities[0].judge(c.faulty, c.clean, c.fresh); got != c.want {
			t.Errorf("%v with faults, %v without, %v afresh: %v, want %v", c.faulty, c.clean, c.fresh, got, c.want)
		}
	}
}
