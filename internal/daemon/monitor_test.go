package daemon

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/nmea"
	"navd/internal/output"
	"navd/internal/status"
)

// monitored is a monitor of a made-up daemon, in virtual time.
type monitored struct {
	*monitor
	s   Status
	now clock.Mono
}

func newMonitored() *monitored {
	m := &monitored{now: clock.Mono(time.Hour)}
	m.s.Sources = []SourceStatus{{SourceInfo: SourceInfo{Name: "imu", IfSilent: "check the IMU"}}, {SourceInfo: ReceiverInfo("gps")}}
	m.s.Sinks = []output.Status{{Name: "out"}, {Name: "out"}}
	m.monitor = newMonitor(25, func() Status {
		s := m.s
		s.Sources, s.Sinks = slices.Clone(s.Sources), slices.Clone(s.Sinks)
		return s
	}, func() clock.Mono { return m.now })
	return m
}

// run lets an IMU at 100 Hz and a receiver at 1 Hz work for a while, or not.
func (m *monitored) run(d time.Duration, hasIMU, hasFixes bool) status.Report {
	s := &m.s
	for end := m.now.Add(d); m.now < end; {
		m.now = m.now.Add(10 * time.Millisecond)
		if imu := &s.Sources[0]; hasIMU {
			imu.Inputs, imu.LastInputAt, s.Rows, s.Row.Mono = imu.Inputs+1, m.now, s.Rows+1, m.now
			s.Row.Known, s.Row.Waiting = engine.KnownHorizontal|engine.KnownTilt, engine.WaitingMotion
			s.Sinks[0].Sent++
		}
		if gps := &s.Sources[1]; hasFixes && time.Duration(m.now)%time.Second == 0 {
			gps.Inputs, gps.LastInputAt, gps.LastFixAt, gps.SkyAt = gps.Inputs+1, m.now, m.now, m.now
			gps.LastFix = gnss.Fix{Quality: gnss.Float, Position: geo.Geodetic{LatRad: math.Pi / 4}}
			gps.Sky = []nmea.Satellite{{System: nmea.Galileo, ID: 4}}
			a := &s.Filter.Aids[engine.AidPosition]
			a.Name, a.Accepted, a.NIS = "fix", a.Accepted+1, 0.5
		}
		if time.Duration(m.now)%sampleInterval == 0 {
			m.sample()
		}
	}
	return m.Report()
}

func TestMonitorMeasuresRatesAndAges(t *testing.T) {
	r := newMonitored().run(10500*time.Millisecond, true, true)
	for name, c := range map[string][2]status.Number{
		"rows": {r.Solution.RateHz, 100}, "imu": {r.Sensors[0].RateHz, 100}, "receiver": {r.Sensors[1].RateHz, 1},
		"output": {r.Outputs[0].RateHz, 100}, "receiver's age": {r.Sensors[1].AgeS, 0.5}, "aid's age": {r.Aids[0].AgeS, 0.5},
		"fix's age": {r.Fix.AgeS, 0.5}, "fix": {r.Fix.LatDeg, 45}, "uptime": {r.UptimeS, 10.5},
	} {
		if !(math.Abs(float64(c[0]-c[1])) < 1e-9) {
			t.Errorf("%s: %v, want %v", name, c[0], c[1])
		}
	}
	if !r.Healthy || r.Waiting != engine.WaitingMotion.Advice() || r.Satellites[0].System != "Galileo" || r.Outputs[1].Name != "out #2" {
		t.Errorf("%+v", r)
	}
}

func TestMonitorPutsAFailingSensorFirstAndShowsNothingStale(t *testing.T) {
	m := newMonitored()
	m.run(5*time.Second, true, true)
	if r := m.run(20*time.Second, true, false); !r.Healthy || !strings.HasPrefix(r.Waiting, "waiting for gps, which is silent") ||
		len(r.Satellites) > 0 || r.Sensors[1].RateHz != 0 || r.Aids[0].AgeS != 20 {
		t.Errorf("without fixes: %+v", r)
	}
	m.s.Sources[1].Down, m.s.Sources[1].LastFault = true, errors.New("unplugged")
	if r := m.run(5*time.Second, false, false); r.Healthy || r.Solution.RateHz != 0 ||
		r.Waiting != "waiting for imu, which is silent: check the IMU; waiting for gps, which is down: unplugged" {
		t.Errorf("without anything: %+v", r)
	}
	m.s.Sources[1].Down = false
	if r := m.run(time.Second, true, true); !r.Healthy || r.Waiting != engine.WaitingMotion.Advice() {
		t.Errorf("with both back: %+v", r)
	}
}

func TestFirstReportHasEveryList(t *testing.T) {
	r := newMonitored().Report()
	document, err := json.Marshal(r)
	if err != nil || r.Healthy || r.Waiting == "" {
		t.Fatalf("%v: %s", err, document)
	}
	for _, list := range []string{"aids", "learned", "satellites", "events", "facts", "counters"} {
		if !bytes.Contains(document, []byte(`"`+list+`":[]`)) {
			t.Errorf("no empty %s in %s", list, document)
		}
	}
}

func TestHistoryIsBoundedAndHasEachFixOnce(t *testing.T) {
	m := newMonitored()
	m.run(6*time.Minute, true, true)
	if all := m.History(-1).Samples; len(all) != 1500 || all[0].UptimeS != 60.2 {
		t.Errorf("%d samples, from %v s", len(all), all[0].UptimeS)
	}
	var fixes, innovations int
	recent := m.History(350).Samples
	for _, sample := range recent {
		if sample.Fix != nil {
			fixes++
		}
		innovations += len(sample.NIS)
	}
	if len(recent) != 50 || fixes != 10 || innovations != 10 {
		t.Errorf("in 10 s: %d samples, %d fixes, %d innovations", len(recent), fixes, innovations)
	}
}
