package status

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
)

func example(t *testing.T) (r Report, document []byte) {
	t.Helper()
	document, err := os.ReadFile("testdata/example.json")
	if err == nil {
		err = json.Unmarshal(document, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r, document
}

func tree(t *testing.T, document []byte, err error) (fields map[string]any) {
	t.Helper()
	if err == nil {
		err = json.Unmarshal(document, &fields)
	}
	if err != nil {
		t.Fatal(err)
	}
	return fields
}

func TestExampleHasExactlyTheFieldsOfAReport(t *testing.T) {
	r, document := example(t)
	again, err := json.Marshal(r)
	if !reflect.DeepEqual(tree(t, again, err), tree(t, document, nil)) {
		t.Errorf("the example comes back as %s", again)
	}
}

func TestWhatIsNotKnownOrNotFiniteIsNull(t *testing.T) {
	document, err := json.Marshal(SolutionOf(&engine.Solution{
		Known:    engine.KnownHorizontal | engine.KnownVelocity | engine.KnownTilt,
		Position: geo.Geodetic{LatRad: math.Pi / 4, HeightM: 9}, PositionSigma: geo.NED{N: 3, E: 4, D: 1},
		PositionCov: geo.Mat3{{X: 9, Y: -2}, {X: -2, Y: 16}}, Velocity: geo.NED{N: math.NaN(), E: 2},
		Attitude: geo.Euler{RollRad: math.Inf(1), YawRad: 1},
	}))
	got := tree(t, document, err)
	for name, want := range map[string]any{
		"lat": 45.0, "lon": 0.0, "sigma": 5.0, "cov_ne": -2.0, "ve": 2.0, "pitch": 0.0,
		"h": nil, "sd": nil, "vn": nil, "speed": nil, "svn": nil, "roll": nil, "yaw": nil,
	} {
		if value, ok := got[name]; !ok || value != want {
			t.Errorf("%s is %v, want %v", name, value, want)
		}
	}
}

func TestJudge(t *testing.T) {
	for name, c := range map[string]struct {
		change           func(*Report)
		problem, waiting string
	}{
		"well":         {func(*Report) {}, "", "drive a curve"},
		"at the limit": {func(r *Report) { r.Solution.SigmaM = 25 }, "", "drive a curve"},
		"no sigma":     {func(r *Report) { r.Solution.SigmaM = Unknown() }, "", "drive a curve"},
		"drifted":      {func(r *Report) { r.Solution.SigmaM = 25.5 }, "25.50 m exceeds output.max_sigma of 25 m", "drive a curve"},
		"no position":  {func(r *Report) { r.Solution.LatDeg = Unknown() }, "no position", "drive a curve"},
		"stale":        {func(r *Report) { r.Solution.RowAgeS = 7 }, "7 s old", "samples or fixes"},
		"silent": {
			func(r *Report) { r.Sensors[2].State, r.Sensors[2].Problem = SensorSilent, "check it" },
			"", "waiting for /dev/ttyACM0, which is silent: check it",
		},
	} {
		r, _ := example(t)
		r.Sensors = r.Sensors[:3] // the fourth is down
		c.change(&r)
		r.Judge("drive a curve")
		if r.Healthy != (c.problem == "") || !strings.Contains(r.Problem, c.problem) || !strings.Contains(r.Waiting, c.waiting) {
			t.Errorf("%s: healthy %v, problem %q, waiting %q", name, r.Healthy, r.Problem, r.Waiting)
		}
	}
}

func TestTextShowsTheReportAndNoControlCharacter(t *testing.T) {
	r, _ := example(t)
	r.Sensors[2].Facts[0].Value = "F9P\x1b[2J\u009b\u202e\xff\nhealth\tok"
	text := strings.Join(strings.Fields(r.Text()), " ")
	for _, want := range []string{
		"mode aided, fix fixed, 200.0 Hz", "horizontal 0.03 m", "yaw -21.3° ± 0.9°", "9 in view, 8 tracked, 6 used", "coupling tight", "(+23.5 m)",
		"/dev/ttyACM0 ok 5.0 Hz 0.1 s 871 2 1", "samples clipped: 12", "fix position 850 9 4 0 0.1 s 0.84",
		"bounded speed 0 0 0 0 - -", "12.4 ± 2.1 ms", "losing: no space left", "F9P�[2J����health�ok",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, r.Text())
		}
	}
}

func TestEventsKeepTheLastLinesAndPassAllOn(t *testing.T) {
	var out bytes.Buffer
	events := NewEvents(func() float64 { return 7 })
	log := events.Tap(slog.New(slog.NewTextHandler(&out, nil))).With("source", "a b")
	for i := range 150 {
		log.Warn("bad", "n", i)
	}
	log.Error("long", "text", strings.Repeat("é", 5000))
	list := events.List()
	if want := (Event{7, "warn", `bad source="a b" n=51`}); len(list) != keptEvents || list[0] != want {
		t.Fatalf("%d events, from %+v", len(list), list[0])
	}
	if text := list[keptEvents-1].Text; len(text) > maxEventBytes+len("…") || text != Printable(text) {
		t.Errorf("a long line is kept as %q", text)
	}
	if lines := strings.Count(out.String(), "\n"); lines != 151 {
		t.Errorf("%d lines passed on", lines)
	}
}
