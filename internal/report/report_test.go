package report

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/record"
	"navd/internal/replay"
	"navd/internal/sim"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// simulate reports on a scenario against its truth, and also returns its solution as CSV.
func simulate(t *testing.T, s sim.Scenario, cfg engine.Config) (*Report, *bytes.Buffer) {
	t.Helper()
	run, err := sim.New(s)
	check(t, err)
	var layout record.Layout
	truth, rows := layout.AppendHeader(nil), layout.AppendHeader(nil)
	for atS := 0.003; atS < s.DurationS; atS += 0.2 {
		at := s.Start.Add(clock.Seconds(atS))
		truth = layout.AppendCSV(truth, &engine.Solution{Time: at, Position: run.Truth(at).Position, Known: engine.KnownHorizontal | engine.KnownHeight}, 0, true)
	}
	var c Collector
	check(t, c.Compare(bytes.NewReader(truth), "truth", nil))
	e := engine.New(cfg)
	c.Begin(cfg, e.Status)
	for _, ev := range run.Events() {
		row := e.Step(&ev)
		if c.Input(&ev); row != nil {
			c.Row(row)
			rows = layout.AppendCSV(rows, row, 0, true)
		}
	}
	r, err := c.Finish([]string{"sim"}, &replay.Summary{})
	check(t, err)
	return r, bytes.NewBuffer(rows)
}

func ofSolution(t *testing.T, name, csv, reference string, warnings ...string) *Report {
	t.Helper()
	var c Collector
	if reference != "" {
		check(t, c.Compare(strings.NewReader(reference), name, nil))
	}
	_, err := c.ReadSolution(t.Context(), strings.NewReader(csv), name)
	check(t, err)
	r, err := c.Finish([]string{name}, &replay.Summary{Warnings: warnings})
	check(t, err)
	return r
}

func TestACleanRunHasNoFindings(t *testing.T) {
	for name, scenario := range map[string]func(uint64) sim.Scenario{
		"car": sim.Car, "rover": sim.Rover, "handheld": sim.Handheld, "boat": sim.Boat, "auv": sim.AUV,
	} {
		s := scenario(1)
		s.DurationS = 60
		r, rows := simulate(t, s, s.Config())
		if alone := ofSolution(t, name, rows.String(), ""); len(r.Findings)+len(alone.Findings) > 0 {
			t.Errorf("%s:\n%vand from its solution:\n%v", name, r, alone)
		}
	}
}

func TestInjectedFaultsAreFoundAtTheirTimes(t *testing.T) {
	type change func(*sim.Scenario, *engine.Config)
	fault := func(f sim.Fault) change {
		return func(s *sim.Scenario, _ *engine.Config) { s.Faults = []sim.Fault{f} }
	}
	onIMU := func(effect func(*engine.Event)) change {
		return fault(sim.Fault{LengthS: sim.Forever, Effect: func(ev *engine.Event) bool {
			if ev.Kind == engine.KindIMU {
				effect(ev)
			}
			return true
		}})
	}
	samples := 0
	for _, c := range []struct {
		kind, alone string // what a replay finds, and what its solution still shows
		scenario    func(uint64) sim.Scenario
		inject      change
		fromS, toS  float64 // within which it must begin
		words       string
	}{
		{"outage", "outage", sim.Car, fault(sim.Outage(40, 15)), 39.5, 40.5, "1 outage"},
		{"rejection", "", sim.Car, fault(sim.Offset(40, 0.2, geo.NED{N: 50})), 40, 41, "Rejected 1 of"},
		{"reset", "reset", sim.Car, fault(sim.Offset(30, sim.Forever, geo.NED{N: 50})), 30, 60, "stepped"},
		{"clipping", "", sim.Car, fault(sim.IMUClip(40, 3, 5)), 40, 40.1, "stuck at 5 m/s²"},
		{"clipping", "", sim.Car, func(s *sim.Scenario, _ *engine.Config) {
			s.IMU.AccelVibration.Noise, s.Faults = geo.Splat(0.4), []sim.Fault{sim.IMUClip(0, sim.Forever, 13)}
		}, 0, 10, "end of a sensor's range"},
		{"imu-hole", "row-gap", sim.Car, fault(sim.IMUHole(40, 0.2)), 39.9, 40.1, "0.21 s"},
		{"time-offset", "", sim.Rover, fault(sim.IMULate(0.08)), 5, 70, "ms late"},
		{"imu-timing", "", sim.Car, onIMU(func(ev *engine.Event) {
			samples++
			ev.IMU.Time = ev.IMU.Time.Add(clock.Seconds(0.005 * float64(samples%2)))
		}), 0, 0, "50% RMS"},
		{"set-up", "", sim.Car, onIMU(func(ev *engine.Event) { ev.IMU.AccelMPerS2 = ev.IMU.AccelMPerS2.Scale(1 / 9.8) }), 0, 15, "looks like g"},
		{"late", "", sim.Car, func(s *sim.Scenario, _ *engine.Config) { s.GNSS.DelayS = 0.8 }, 0, 3, "filter.max_delay is 0.5 s"},
		{"lever-arm", "", sim.Rover, func(s *sim.Scenario, _ *engine.Config) { s.GNSS.AntennaBody.Y += 0.3 }, 5, 70, "gnss.lever_arm = ["},
		{"sigma", "", sim.Rover, fault(sim.Offset(0, sim.Forever, geo.NED{E: 0.5})), 0, 30, "east error"},
		{"sensor-hole", "", sim.Encoders, fault(sim.WheelHole(40, 5)), 39.9, 40.1, "No wheel data"},
	} {
		t.Run(c.kind, func(t *testing.T) {
			s := c.scenario(1)
			s.DurationS = 70
			cfg := s.Config()
			c.inject(&s, &cfg)
			r, rows := simulate(t, s, cfg)
			found := func(kind string) func(Finding) bool {
				return func(f Finding) bool {
					return f.Kind == kind && f.Spans[0].FromS >= c.fromS && f.Spans[0].FromS <= c.toS && strings.Contains(f.What+f.Advice, c.words)
				}
			}
			if !slices.ContainsFunc(r.Findings, found(c.kind)) {
				t.Errorf("want %q from %v to %v s, and got\n%v", c.words, c.fromS, c.toS, r)
			}
			if !slices.IsSortedFunc(r.Findings, func(a, b Finding) int {
				return slices.Index(worstFirst, a.Severity) - slices.Index(worstFirst, b.Severity)
			}) {
				t.Errorf("the worst is not first:\n%v", r)
			}
			if _, err := json.Marshal(r); err != nil {
				t.Error(err)
			}
			if c.alone != "" {
				if alone := ofSolution(t, "rows", rows.String(), ""); !slices.ContainsFunc(alone.Findings, found(c.alone)) {
					t.Errorf("the solution alone gives\n%v", alone)
				}
			}
		})
	}
}

func TestNamesAndMessagesStayText(t *testing.T) {
	const name, rows = "</title><script>alert(1)</script>\"><img src=x>{{.}}\x1b[2J\u202e\xff.csv", "t,lat,lon\n1,40,-105\n"
	r := ofSolution(t, name, rows, rows, name)
	var page strings.Builder
	check(t, r.WriteHTML(&page))
	for _, bad := range []string{"<script", "<img", "\x1b", "\u202e", "\xff", "href=", "url(", "NaN", "ZgotmplZ"} {
		if strings.Contains(page.String(), bad) {
			t.Errorf("the page holds %q", bad)
		}
	}
	if n := strings.Count(page.String(), "&lt;script&gt;alert(1)"); n != 4 || strings.Contains(r.String(), "\x1b") {
		t.Errorf("the name shows %d times, want as title, source, reference and message; the terminal gets %q", n, r)
	}
}

func TestErrorsAreInterpolatedAcrossNorth(t *testing.T) {
	r := ofSolution(t, "f", "t,lat,lon,h,yaw,sd\n0,0,0,10,359,1\n1,0,0,14,3,1\n", "t,lat,lon,h,yaw\n0.25,0,0,7,358\n")
	down, yaw := r.Errors[2], r.Errors[3]
	if math.Abs(down.RMS-4) > 1e-9 || down.WithinPercent != 0 || math.Abs(yaw.RMS-2) > 1e-9 {
		t.Errorf("got %+v and %+v", down, yaw)
	}
}

func TestSpectrumHoldsATonesPowerAtItsFrequency(t *testing.T) {
	var s spectrum
	for i := range 4 * segmentSamples {
		atS := float64(i) / 200
		s.add(atS, geo.Vec3{X: 9.8 + 3*math.Sin(2*math.Pi*31*atS)}, false)
	}
	d := s.density(0, 1)
	var power, moment float64
	for k, b := range d.buckets {
		power, moment = power+b.sum*b.sum*d.widthS, moment+b.sum*b.sum*d.widthS*float64(k)*d.widthS
	}
	if math.Abs(power-4.5) > 0.01 || math.Abs(moment/power-31) > 0.01 {
		t.Errorf("a power of %v at %v Hz, want 4.5 at 31", power, moment/power)
	}
}

// Every chart of every aid is filled, with values that neither repeat nor join into lines.
func TestTheFullestPageIsUnder5MB(t *testing.T) {
	const stepS, steps = firstBucketS * (1 << 17), maxBuckets * 8 // a month
	var c Collector
	var status engine.Status
	c.Begin(engine.Config{}, func() engine.Status { return status })
	c.reference = &reference{met: true, reader: &record.TrackReader{}}
	for i := range steps {
		atS, x := float64(i)*stepS/8, 1.5+math.Sin(float64(i))
		c.Row(&engine.Solution{Time: clock.Time(clock.Seconds(atS)), Known: math.MaxUint16, Mode: engine.ModeAided + engine.Mode(i%2),
			Position: geo.Geodetic{LatRad: x * 1e-4, LonRad: float64(i) * 1e-7}, PositionSigma: geo.NED{N: x, E: x, D: x}, VelocitySigma: geo.NED{N: x, E: x, D: x}})
		for a := range status.Aids {
			status.Aids[a].Rejected, status.Aids[a].NIS = uint64(i), x
		}
		for axis := range 3 {
			k := &status.Calibration
			k.AccelBias[axis].Value, k.AccelBias[axis].Sigma = x, 1
			k.GyroBias, k.AntennaError = k.AccelBias, k.AccelBias
		}
		c.inputs.poll(atS)
		for q := range quantities {
			c.reference.scores[q].add(atS, 9*x, x, 0)
		}
	}
	r, err := c.Finish([]string{"long"}, &replay.Summary{Warnings: slices.Repeat([]string{strings.Repeat("<", 5000)}, 500)})
	check(t, err)
	var page bytes.Buffer
	check(t, r.WriteHTML(&page))
	if t.Log(page.Len(), "bytes"); page.Len() > 5e6 || len(c.track.points) > maxTrackPoints || len(c.outages.kept) > maxSpans {
		t.Errorf("%d bytes, %d points and %d outages", page.Len(), len(c.track.points), len(c.outages.kept))
	}
}

func TestASeriesKeepsASingleSpike(t *testing.T) {
	var s series
	s.add(3, -7)
	for i := 4; i < 1e5; i++ {
		s.add(float64(i), 1)
	}
	if b := s.buckets[0]; len(s.buckets) > maxBuckets || b.low != -7 || b.high != 1 {
		t.Errorf("%d buckets, the first %+v", len(s.buckets), b)
	}
}

func TestAChangeOfTimeScaleIsNoHole(t *testing.T) {
	s := sim.Parked(1)
	s.DurationS = 20
	s.Faults = []sim.Fault{{StartS: 10, LengthS: sim.Forever, Effect: func(ev *engine.Event) bool {
		ev.Timeline, *ev.Time() = 1, ev.Time().Add(clock.Seconds(1e6))
		return true
	}}}
	r, _ := simulate(t, s, s.Config())
	if math.Abs(r.DurationS-20) > 0.1 || slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Kind == "imu-hole" }) {
		t.Errorf("%v s, with\n%v", r.DurationS, r)
	}
}
