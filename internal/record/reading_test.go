package record

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/sensor"
)

func readReadings(kind sensor.Kind, text string) (rows []Row, err error) {
	r, err := NewCSVReader(strings.NewReader(text), "f", Reading(kind))
	for err == nil {
		var row *Row
		if row, err = r.Next(); err == nil {
			rows = append(rows, *row)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return rows, err
}

func TestEveryKindOfReadingComesBack(t *testing.T) {
	for kind := range sensor.Kinds {
		full := engine.Event{Kind: engine.KindReading, Reading: sensor.Reading{Kind: kind, Time: 2e9}}
		empty, line := full, fmt.Sprintf(`{"type":%q,"t":2`, kind)
		empty.Reading.Time = 3e9
		for i, c := range kind.Spec().Columns {
			full.Reading.Set(i, c.Most*c.Unit)
			line += fmt.Sprintf(",%q:%g", c.Name, c.Most)
		}
		var file bytes.Buffer
		w, err := NewCSVWriter(&file, Reading(kind), ReadingColumns(kind, full.Reading.Given)...)
		err = errors.Join(err, w.Write(&full, 0), w.Write(&empty, 0))
		rows, readErr := readReadings(kind, file.String())
		if err != nil || readErr != nil || len(rows) != 2 || rows[0].Event != full || rows[1].Event != empty {
			t.Errorf("%s: %+v, %v, %v", file.String(), rows, err, readErr)
		}
		var p JSONParser
		text := []byte(line + "}")
		if m, err := p.Parse(text); err != nil || m.Event != full {
			t.Errorf("%s: %+v, %v", text, m, err)
		}
		if n := testing.AllocsPerRun(10, func() { _, _ = p.Parse(text) }); n > 0 {
			t.Errorf("%s: %v allocations", text, n)
		}
	}
}

func TestRepliesShareAPingAndArriveWhenHeard(t *testing.T) {
	rows, err := readReadings(sensor.LBL, "t,transponder,travel_time\n1,1,0.5\n1,2,0.25\n1,2,0.25\n2,1,0.5\n1,3,1.75\n")
	var got []float64
	for _, row := range rows {
		got = append(got, row.Arrival.SecondsSince(0))
	}
	if fmt.Sprint(got) != "[1.5 1.25 2.5 2.75]" || err != nil {
		t.Errorf("arrivals %v, %v", got, err)
	}
}

func TestBadReadingsAreNamed(t *testing.T) {
	for _, c := range []struct {
		kind       sensor.Kind
		text, want string
	}{
		{sensor.Baro, "t,pressure\n1,1013.2\n", "f:2: column pressure: 1013.2 is not a pressure in Pa (multiply hPa by 100)"},
		{sensor.DVL, "t,vx,vy\n", "f:1: column vz is missing: dvl rows need vx,vy,vz or beam1"},
		{sensor.Depth, "t,z\n", "f:1: missing column depth"},
		{sensor.Depth, "t,depth\n2,1\n1,1\n", "f:3: column t: time runs backwards"},
		{sensor.LBL, "t,transponder,travel_time\n1,1.5,1\n", "f:2: column transponder: 1.5 is not a whole number"},
	} {
		if _, err := readReadings(c.kind, c.text); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
	var p JSONParser
	if _, err := p.Parse([]byte(`{"type":"depth","dpth":1}`)); err == nil || !strings.HasPrefix(err.Error(), "field depth is missing") {
		t.Errorf("a misspelt field: %v", err)
	}
	if m, err := p.Parse([]byte(`{"type":"dvl","vx":null,"vy":null,"vz":null}`)); err != nil || m.Event.Reading.Given != 0 {
		t.Errorf("a lost bottom: %+v, %v", m, err)
	}
}
