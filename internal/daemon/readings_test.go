package daemon

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/ring"
	"navd/internal/sensor"
)

// Each ping has three replies, of which the last comes after the first of the next ping's.
func TestEachWayToDateAPing(t *testing.T) {
	for _, way := range []string{"t", "mono", "delay", "none"} {
		var (
			s     stamper
			pings []time.Duration
			rows  rowSource
		)
		s.emit = func(in *Input, _ bool) {
			if in.Event.Kind == engine.KindReading {
				pings = append(pings, in.Event.Reading.Time.Sub(gpsNow).Round(ms))
			}
		}
		feed := &Feed{inputs: ring.NewQueue[Input](4)}
		for at := time.Duration(0); at < 3500*ms; at += 10 * ms {
			s.take(&Input{Event: sample(gpsNow.Add(at)), Arrival: booted.Add(at), Made: booted.Add(at)})
			for id, travel := range []time.Duration{600 * ms, 200 * ms, 1300 * ms} {
				if ping := at - travel; ping == time.Second || ping == 2*time.Second {
					value := map[string]string{"t": gpsNow.Add(ping).String(), "mono": fmt.Sprint(time.Duration(booted.Add(ping)).Seconds())}[way]
					if value == "" {
						value = fmt.Sprint(travel.Seconds())
					}
					rows.parse(fmt.Appendf(nil, `{"type":"lbl","transponder":%d,"travel_time":%g,%q:%s}`, id, travel.Seconds(), way, value), booted.Add(at), feed)
					var in Input
					feed.inputs.Pop(&in)
					s.take(&in)
				}
			}
		}
		if fmt.Sprint(pings) != "[1s 1s 2s 1s 2s 2s]" || s.refused.Total() > 0 || s.timeline != 0 || feed.status.Readings[sensor.LBL] != 6 {
			t.Errorf("%s: pings %v, %d refused, timeline %d", way, pings, s.refused.Total(), s.timeline)
		}
	}
}

func TestAReadingOnAnotherScaleIsRefusedByName(t *testing.T) {
	r := newStampRig(t)
	r.send(sample(gpsNow), BasisSender, 0)
	r.send(engine.Event{Kind: engine.KindReading, Reading: sensor.Reading{Kind: sensor.Depth, Time: 5}}, BasisSender, ms)
	if r.want(t, 1, 0, 1, 0); !strings.HasPrefix(r.refused[RefusedOffScale].String(), "a reading of type depth has t") {
		t.Error(r.refused[RefusedOffScale])
	}
}

func TestUnusableReadingsAreRefusedWithTheSetting(t *testing.T) {
	for want, cfg := range map[string]engine.Config{"lbl.transponders": {}, "imu.driver": {NoIMU: true}} {
		rows, feed := rowSource{unusable: UnusableReadings(&cfg)}, &Feed{inputs: ring.NewQueue[Input](4)}
		rows.parse([]byte(`{"type":"lbl","transponder":1,"travel_time":0.5}`), booted, feed)
		if s := feed.snapshot(); s.Inputs != 0 || s.Bad != 1 || !strings.Contains(s.LastBad.Error(), want) {
			t.Errorf("%+v, want %s", s, want)
		}
	}
}
