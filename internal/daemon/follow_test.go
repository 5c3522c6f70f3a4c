package daemon

import (
	"slices"
	"testing"
	"time"

	"navd/internal/engine"
)

func TestWhenTheFilterIsCalled(t *testing.T) {
	samplesEach := func(step time.Duration) func(int) engine.Event {
		return func(i int) engine.Event { return sample(gpsNow.Add(time.Duration(i) * step)) }
	}
	for name, c := range map[string]struct {
		event  func(i int) engine.Event
		events int
		want   []int
	}{
		"200 Hz":           {samplesEach(5 * ms), 12, []int{0, 5, 10}},
		"10 Hz":            {samplesEach(100 * ms), 3, []int{0, 1, 2}},
		"crowded stamps":   {samplesEach(resolution), 130, []int{0, callEvents, 2 * callEvents}},
		"a clock set back": {samplesEach(-time.Hour), 2, []int{0, 1}},
		"wheels":           {func(i int) engine.Event { return speeds(gpsNow.Add(time.Duration(i)*10*ms), 1, 1) }, 7, []int{0, 3, 6}},
		"a fix among them": {func(i int) engine.Event {
			if i == 2 {
				return fix(gpsNow)
			}
			return samplesEach(5 * ms)(i)
		}, 7, []int{0, 2, 5}},
	} {
		var pace filterPace
		var got []int
		for i := range c.events {
			if pace.due(new(c.event(i))) {
				got = append(got, i)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: called after events %v, want %v", name, got, c.want)
		}
	}
}

func TestSamplesThatAwaitACallAreNoStallAndReachTheFilterAtTheEnd(t *testing.T) {
	filter := &tap{}
	d, _, _ := tapped(&tap{}, filter, script{})
	keepInStep(d)
	_, stop := background(t, d)
	<-d.Started()
	putSamples(d.feeds[0], 0, 4)
	eventually(t, "the rows", func() bool { return d.Status().Rows == 4 })
	d.Stalled()
	if loop, waiting := d.Stalled(), d.toFilter.Len(); loop != "" || waiting != 3 {
		t.Errorf("%d samples wait, want 3; stalled: %q", waiting, loop)
	}
	if stop(); len(filter.seen) != 4 {
		t.Errorf("the filter saw %d samples of 4", len(filter.seen))
	}
}
