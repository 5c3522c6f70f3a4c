package daemon

import (
	"io"
	"testing"

	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/replay"
	"navd/internal/sim"
)

func TestEncodersWithNoIMUAreReckonedAndTheLogRepeatsThem(t *testing.T) {
	scenario := sim.Encoders(1)
	scenario.DurationS = 30
	run, err := sim.New(scenario)
	if err != nil {
		t.Fatal(err)
	}
	s := config.Default()
	s.IMU.Driver, s.Log.Dir = config.DriverNone, t.TempDir()
	list := &rowList{}
	d := New(s.Engine(), []Source{script{}}, []Sink{list})
	d.addLog(store.OS{}, s, nil)
	keepInStep(d)
	_, stop := background(t, d)
	var samples int
	for arrival, ev := range run.Events() {
		at := booted.Add(arrival.Sub(scenario.Start))
		d.feeds[0].Put(&Input{Event: ev, Arrival: at, Made: at})
		if ev.Kind == engine.KindWheel {
			samples++
		}
	}
	stop()
	headed := 0
	for i := range list.rows {
		if list.rows[i].Known.Has(engine.KnownYaw) {
			headed++
		}
	}
	if headed == 0 || len(list.rows) < samples*3/4 {
		t.Errorf("%d rows for %d samples, %d with a heading", len(list.rows), samples, headed)
	}
	files, err := fieldlog.Find([]string{s.Log.Dir}, 0)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := replay.RunLog(t.Context(), replay.LogOptions{Files: files}, io.Discard)
	if err != nil || int(summary.Fidelity.Same) != len(list.rows) {
		t.Errorf("%d live rows; %v\n%s", len(list.rows), err, &summary)
	}
}
