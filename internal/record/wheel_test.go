package record

import (
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/wheel"
)

func TestWheelRowsComeInTwoForms(t *testing.T) {
	for _, c := range []struct {
		csv, json   string
		left, right float64
	}{
		{"t,speed,arrival\n7,-1.5,7.25\n", `"speed":-1.5`, -1.5, -1.5},
		{"t,left,right,arrival\n7,1,2,7.25\n", `"left":1,"right":2`, 1, 2},
		{"t,speed,left,right,left_ticks,arrival\n7,9,1,2,40,7.25\n", `"speed":9,"left":1,"right":2,"left_ticks":40`, 1, 2},
	} {
		want := engine.Event{Kind: engine.KindWheel, Wheel: wheel.Sample{Time: 7e9, LeftMPerS: c.left, RightMPerS: c.right}}
		if rows, _, err := readAll(Wheel, c.csv); err != nil || len(rows) != 1 || rows[0].Event != want || rows[0].Arrival != 7.25e9 {
			t.Errorf("%q: got %+v, %v", c.csv, rows, err)
		}
		var p JSONParser
		line := []byte(`{"type":"wheel","t":7,` + c.json + "}")
		if m, err := p.Parse(line); err != nil || m.Event != want {
			t.Errorf("%s: got %+v, %v", line, m, err)
		}
		if n := testing.AllocsPerRun(10, func() { _, _ = p.Parse(line) }); n > 0 {
			t.Errorf("%s: %v allocations", line, n)
		}
	}
}

func TestBadWheelRowsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"t,left_ticks,right_ticks\n1,2,0.5\n": "in.csv:2: column right_ticks: 0.5: ",
		"t,left_ticks\n":                      "in.csv:1: column left_ticks: ticks are needed for both",
		"t,v\n":                               "in.csv:1: column speed is missing",
		"t,left\n":                            "in.csv:1: missing column right",
		"t,left,right\n1,2,\n":                "in.csv:2: column speed: a value is needed",
		"t,left,right\n1,2,900\n":             "in.csv:2: column right: 900: ",
		`{"type":"wheel","left_ticks":1}`:     "field left_ticks: ticks are needed for both",
		`{"type":"wheel","left":1}`:           "field speed: a value is needed",
		`{"type":"wheel","speed":-900}`:       "field speed: -900: ",
	} {
		_, _, err := readAll(Wheel, text)
		if text[0] == '{' {
			_, err = new(JSONParser).Parse([]byte(text))
		}
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTicksAreReadExactly(t *testing.T) {
	want := engine.Event{Kind: engine.KindWheel, Wheel: wheel.Sample{Time: 7e9, LeftTicks: 1<<32 - 1, RightTicks: -3, Counts: true}}
	if rows, _, err := readAll(Wheel, "t,left_ticks,right_ticks\n7,4294967295,-3\n"); err != nil || len(rows) != 1 || rows[0].Event != want {
		t.Errorf("got %+v, %v", rows, err)
	}
	if m, err := new(JSONParser).Parse([]byte(`{"type":"wheel","t":7,"left_ticks":4294967295,"right_ticks":-3}`)); err != nil || m.Event != want {
		t.Errorf("got %+v, %v", m, err)
	}
}
