package record

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"navd/internal/geo"
	"navd/internal/imu"
)

const imuFields = `"type":"imu","ax":1,"ay":2,"az":-9.5,"gx":4,"gy":5,"gz":6e-1`

var goodJSON = []string{
	`{"t":1440437440.123456789,` + imuFields + `}`,
	` { "note" : {"ax":1,"b":"]}\\"} , "temp \u00b0C":1, "temp":null, "mono" : 12.5 , ` + imuFields + " }\r\n",
	`{"ax":[1,"old"],"delay":0.02,` + imuFields + `}`,
	`{"t":null,` + imuFields + `}`,
	`{"lat":40,"lon":-105,"h":null,"vn":1,"ve":2,"sn":0.5,"fix":" flo\u0061t ","typ\u0065":"fix ","t":1,"mono":2}`,
	`{"type":"fix"}`,
}

func TestJSONStamps(t *testing.T) {
	var p JSONParser
	for i, want := range []Message{
		{Stamp: StampTime, Time: 1440437440_123_456_789},
		{Stamp: StampMono, Mono: 12.5e9},
		{Stamp: StampDelay, Delay: 20 * time.Millisecond},
		{Stamp: StampNone},
	} {
		want.Event.IMU = imu.Sample{Time: want.Time, AccelMPerS2: geo.Vec3{X: 1, Y: 2, Z: -9.5}, GyroRadPerS: geo.Vec3{X: 4, Y: 5, Z: 0.6}}
		if got, err := p.Parse([]byte(goodJSON[i])); err != nil || *got != want {
			t.Errorf("%s: got %+v, %v", goodJSON[i], got, err)
		}
	}
}

func TestJSONFixIsTheCSVRow(t *testing.T) {
	rows, _, err := readAll(Fix, "t,lat,lon,h,vn,ve,sn,fix\n7,40,-105,,1,2,0.5,float\n")
	m, jsonErr := new(JSONParser).Parse([]byte(goodJSON[4]))
	if err != nil || jsonErr != nil {
		t.Fatal(err, jsonErr)
	}
	if *m.Event.Time() = 7e9; m.Event != rows[0].Event || m.Stamp != StampTime {
		t.Errorf("got %+v, want %+v", m, rows[0].Event)
	}
}

var badJSON = map[string]string{
	``:                                  "not JSON",
	`{` + imuFields:                     "not JSON",
	`{` + imuFields + `}{}`:             "not JSON",
	`{` + imuFields + `,"ax":NaN}`:      "not JSON, which has no NaN",
	`[1]`:                               "not a JSON object",
	`{}`:                                "field type: a value is needed, one of [imu fix wheel ",
	`{"type":"sonar"}`:                  `field type: "sonar": not one of [imu fix wheel `,
	`{` + imuFields + `,"gz":null}`:     "field gz: a value is needed",
	`{` + imuFields + `,"ay":"2"}`:      `field ay: "2": not a number but a string`,
	`{` + imuFields + `,"t":"2"}`:       `field t: "2": not a number but a string`,
	`{` + imuFields + `,"ay":1e999}`:    `field ay: "1e999": not a finite number`,
	`{` + imuFields + `,"ay":1e9}`:      "field ay: 1e+09: acceleration",
	`{` + imuFields + `,"t":1.7e12}`:    `field t: "1.7e12": time is beyond`,
	`{` + imuFields + `,"delay":-1}`:    `field delay: "-1": negative`,
	`{"type":"fix","fix":4}`:            `field fix: "4": not a string`,
	strings.Repeat(" ", MaxLineBytes+1): "the line is longer than",
}

func TestJSONErrorsNameTheCause(t *testing.T) {
	var p JSONParser
	for line, want := range badJSON {
		if _, err := p.Parse([]byte(line)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.80s: got %v, want %s", line, err, want)
		}
	}
}

func TestJSONRowsDoNotAllocate(t *testing.T) {
	var p JSONParser
	for _, text := range goodJSON {
		line := []byte(text)
		// Many runs, since under -race the pool in encoding/json loses a quarter of its scanners.
		if n := testing.AllocsPerRun(2000, func() {
			if _, err := p.Parse(line); err != nil {
				t.Fatal(err)
			}
		}); n != 0 {
			t.Errorf("%s: %v allocations", line, n)
		}
	}
}

func BenchmarkParseJSON(b *testing.B) {
	var p JSONParser
	for line := []byte(goodJSON[0]); b.Loop(); {
		if _, err := p.Parse(line); err != nil {
			b.Fatal(err)
		}
	}
}

// FuzzJSONParser checks that a line means what encoding/json takes it to mean: it fares
// as does the same object written plainly, and its numbers are the same.
func FuzzJSONParser(f *testing.F) {
	for _, line := range goodJSON {
		f.Add([]byte(line))
	}
	for line := range badJSON {
		f.Add([]byte(line[:min(len(line), 200)]))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		var p JSONParser
		got, err := p.Parse(line)
		var members map[string]json.RawMessage
		if json.Unmarshal(line, &members) != nil || len(line) > MaxLineBytes/6 { // writing may escape each byte
			if err == nil && len(line) <= MaxLineBytes/6 {
				t.Fatal("accepted what encoding/json refuses")
			}
			return
		}
		for key, value := range members {
			var word string
			if value[0] == '"' && json.Unmarshal(value, &word) == nil {
				members[key], _ = json.Marshal(word)
			}
		}
		plain, _ := json.Marshal(members)
		want, plainErr := new(JSONParser).Parse(plain)
		if (err == nil) != (plainErr == nil) || err == nil && *got != *want {
			t.Fatalf("got %+v, %v, but %s gives %+v, %v", got, err, plain, want, plainErr)
		}
		if err != nil {
			return
		}
		for i, c := range kinds[got.Event.Kind].columns {
			var x *float64
			if value := members[c.name]; c.words != nil {
				continue
			} else if value != nil && json.Unmarshal(value, &x) != nil {
				t.Fatalf("accepted %s for %s", value, c.name)
			}
			if p.values.has(i, 1) != (x != nil) || x != nil && *x != p.values.values[i] {
				t.Fatalf("%s is %s, but reads as %v", c.name, members[c.name], p.values.values[i])
			}
		}
	})
}
