package accuracy

import (
	"fmt"
	"math"
	"testing"
)

// tolerance is the share by which a figure may be worse than its recorded value.
const tolerance = 0.1

// figure is one number that is measured on a trial, and what is asked of it.
type figure struct {
	name     string
	of       func([]result) float64
	recorded float64 // zero: none yet, and the target alone judges
	target   *band   // nil: none
	ideal    float64 // worse means further from this
	slack    float64 // a worsening that always passes, where a tenth is below the figure's noise
}

type band struct{ low, high float64 }

func atMost(high float64) *band       { return &band{math.Inf(-1), high} }
func between(low, high float64) *band { return &band{low, high} }

func (b *band) holds(x float64) bool { return b == nil || b.low <= x && x <= b.high }

func (b *band) String() string {
	switch {
	case b == nil:
		return "-"
	case math.IsInf(b.low, -1):
		return fmt.Sprintf("%g or less", b.high)
	}
	return fmt.Sprintf("%g to %g", b.low, b.high)
}

func (f figure) recordedText() string {
	if f.recorded == 0 {
		return "-"
	}
	return fmt.Sprintf("%.3f", f.recorded)
}

type verdict struct {
	note  string
	fails bool
}

var (
	passes      = verdict{}
	stillMisses = verdict{note: "misses its target, as recorded"}
	newlyMisses = verdict{"misses its target", true}
	worse       = verdict{"over 10% worse than recorded", true}
	unmeasured  = verdict{"could not be measured", true}
)

func (f figure) judge(measured float64) verdict {
	was := math.Abs(f.recorded - f.ideal)
	switch {
	case math.IsNaN(measured):
		return unmeasured
	case !f.target.holds(measured) && (f.recorded == 0 || f.target.holds(f.recorded)):
		return newlyMisses
	case f.recorded != 0 && math.Abs(measured-f.ideal) > was+max(tolerance*was, f.slack):
		return worse
	case !f.target.holds(measured):
		return stillMisses
	}
	return passes
}

func TestJudge(t *testing.T) {
	rms := func(recorded float64) figure { return figure{recorded: recorded, target: atMost(6.7), slack: 0.005} }
	ratio := func(recorded float64) figure {
		return figure{recorded: recorded, target: between(0.5, 1.5), ideal: 1, slack: 0.02}
	}
	for _, c := range []struct {
		name     string
		figure   figure
		measured float64
		want     verdict
	}{
		{"better", rms(5), 2, passes},
		{"9% worse", rms(5), 5.45, passes},
		{"11% worse", rms(5), 5.55, worse},
		{"on the target", rms(6.6), 6.7, passes},
		{"2% worse, across the target", rms(6.6), 6.73, newlyMisses},
		{"a known miss", rms(8), 8.5, stillMisses},
		{"a known miss that grows", rms(8), 9, worse},
		{"near zero, within the slack", rms(0.002), 0.006, passes},
		{"near zero, beyond the slack", rms(0.002), 0.008, worse},
		{"not recorded", rms(0), 6, passes},
		{"not recorded, and missed", rms(0), 7, newlyMisses},
		{"no target", figure{recorded: 10}, 11.1, worse},
		{"no value", figure{}, math.NaN(), unmeasured},
		{"ratio rises towards 1", ratio(0.7), 0.95, passes},
		{"ratio falls away from 1", ratio(0.7), 0.66, worse},
		{"ratio as far on the other side", ratio(0.7), 1.3, passes},
		{"ratio near 1, within the slack", ratio(1.01), 0.98, passes},
		{"ratio below its band", ratio(0.51), 0.49, newlyMisses},
	} {
		if got := c.figure.judge(c.measured); got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
}
