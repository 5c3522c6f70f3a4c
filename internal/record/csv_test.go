package record

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
)

const imuHeader = "t,ax,ay,az,gx,gy,gz\n"

func readAll(kind *Kind, text string) (rows []Row, warnings []string, err error) {
	r, err := NewCSVReader(strings.NewReader(text), "in.csv", kind)
	for err == nil {
		var row *Row
		if row, err = r.Next(); err == nil {
			rows = append(rows, *row)
		}
	}
	if errors.Is(err, io.EOF) {
		return rows, r.Warnings(), nil
	}
	return rows, nil, err
}

func TestCSVDialectsReadAlike(t *testing.T) {
	want := imu.Sample{Time: 1440437440_000_000_001, AccelMPerS2: geo.Vec3{X: 1, Y: 2, Z: -9.5}, GyroRadPerS: geo.Vec3{X: 0.25, Y: 5, Z: 6}}
	const row = "1440437440.000000001,1,2,-9.5,0.25,5,6"
	for name, text := range map[string]string{
		"plain":           imuHeader + row + "\n",
		"no last newline": imuHeader + row,
		"BOM and CRLF":    "\ufefft,ax,ay,az,gx,gy,gz\r\n" + row + "\r\n",
		"blank lines":     "\n" + imuHeader + " \n,,,\n" + row + "\n\n  ",
		"case and spaces": " T , AX,Ay,az,gx,gy,\tgz\n1440437440.000000001, +1 ,2.,-95e-1,.25,5,6\n",
		"trailing commas": "t,ax,ay,az,gx,gy,gz,\n" + row + ",\n",
		"empty optionals": "t,ax,ay,az,gx,gy,gz,mx,my,mz,temp,arrival\n" + row + ",7,,,,\n",
		"quotes, order":   `"note","gz",t,ax,ay,az,gx,gy` + "\n" + `"a ""b"", c", "6" ,1440437440.000000001,1,2,-9.5,0.25,"5"` + "\n",
	} {
		rows, warnings, err := readAll(IMU, text)
		if err != nil || len(warnings) > 0 || len(rows) != 1 || rows[0].Event.IMU != want || rows[0].Arrival != want.Time {
			t.Errorf("%s: got %+v, %v, %v", name, rows, warnings, err)
		}
	}
}

func TestFixCellsMayBeEmpty(t *testing.T) {
	rows, _, err := readAll(Fix, `t,lat,lon,h,vn,ve,vd,sn,se,sd,svn,sve,svd,fix,arrival
1,90,-45,10,1,2,3,4,5,6,7,8,9,Float,1.25
2,90,-45,,1,2,,,5,,,,,,
3,90,-45,10,,,,,,,,,,none,2.999
4,,,,,,,,,,,,,fixed,
`)
	at := geo.Geodetic{LatRad: math.Pi / 2, LonRad: -math.Pi / 4}
	high := geo.Geodetic{LatRad: at.LatRad, LonRad: at.LonRad, HeightM: 10}
	want := []gnss.Fix{
		{Time: 1e9, Position: high, Velocity: geo.NED{N: 1, E: 2, D: 3}, PositionSigma: geo.NED{N: 4, E: 5, D: 6},
			VelocitySigma: geo.NED{N: 7, E: 8, D: 9}, Quality: gnss.Float, HasHeight: true, HasVelocity: true, HasVelocityDown: true},
		{Time: 2e9, Position: at, Velocity: geo.NED{N: 1, E: 2}, PositionSigma: geo.NED{E: 5}, Quality: gnss.Unstated, HasVelocity: true},
		{Time: 3e9},
		{Time: 4e9},
	}
	if err != nil || len(rows) != len(want) {
		t.Fatalf("got %d rows, %v", len(rows), err)
	}
	for i, arrival := range []clock.Time{1.25e9, 2e9, 3e9, 4e9} {
		if rows[i].Event != (engine.Event{Kind: engine.KindFix, Fix: want[i]}) || rows[i].Arrival != arrival {
			t.Errorf("row %d: got %+v at %v, want %+v", i, rows[i].Event.Fix, rows[i].Arrival, want[i])
		}
	}
}

func TestCSVErrorsNameThePlaceAndCause(t *testing.T) {
	const good = imuHeader + "5,0,0,0,0,0,0\n"
	for _, c := range []struct {
		kind       *Kind
		text, want string
	}{
		{IMU, "\n", "in.csv: the file is empty"},
		{IMU, "t,ax,ay,az,gx,gy\n", "in.csv:1: missing column gz:"},
		{IMU, "\n1,2,3\n", "in.csv:2: missing column t, ax,"},
		{IMU, "t,ax,ay,az,gx,gy,gz,AX\n", "in.csv:1: column ax is named twice"},
		{Fix, "t,lat,lon,h,vn\n", "in.csv:1: missing column ve:"},
		{IMU, good + "6,0,1.2.3,0,0,0,0\n", `in.csv:3: column ay: "1.2.3": not a number`},
		{IMU, good + "6,0,-,0,0,0,0\n", `in.csv:3: column ay: "-": not a number`},
		{IMU, good + "6,0,0x1p2,0,0,0,0\n", `in.csv:3: column ay: "0x1p2": not a number`},
		{IMU, good + "6,0,0,NaN,0,0,0\n", `in.csv:3: column az: "NaN": not a finite number`},
		{IMU, good + "6,0,0,0,-inf,0,0\n", `in.csv:3: column gx: "-inf": not a finite number`},
		{IMU, good + "6,0,0,0,1e999,0,0\n", `in.csv:3: column gx: "1e999": not a finite number`},
		{IMU, good + "6,0,0,0,0,,0\n", "in.csv:3: column gy: a value is needed"},
		{IMU, good + "6,1,1,1,1,300,400\n", "in.csv:3: column gy: 300: angular rate"},
		{IMU, good + "nan,0,0,0,0,0,0\n", `in.csv:3: column t: "nan": time is not`},
		{IMU, good + "\n4.5,0,0,0,0,0,0\n", "in.csv:4: column t: time runs backwards, to 4.500000 from 5.000000 on line 2"},
		{IMU, good + "6,0,0\n", "in.csv:3: the header has 7 columns, but this line has 3"},
		{IMU, good + "6,0,0,0,0,0,0,5\n", "in.csv:3: the header has 7 columns, but this line has 8"},
		{IMU, good + "6,\"0,0,0,0,0,0\n", "in.csv:3: a quoted cell"},
		{IMU, good + strings.Repeat("7", 2*MaxLineBytes), "in.csv:3: the line is longer than"},
		{Fix, "t,lat,lon,h,fix\n1,139,35,0,fixed\n", "in.csv:2: column lat: 139: latitude"},
		{Fix, "t,lat,lon,h,se\n1,35,139,0,-1\n", "in.csv:2: column se: -1: a standard deviation"},
		{Fix, "t,lat,lon,h,fix\n1,35,139,0,rtk\n", `in.csv:2: column fix: "rtk": not one of none, single, dgnss, float, fixed`},
		{Fix, "t,lat,lon,h,arrival\n100,35,139,0,0.1\n", `in.csv:2: column arrival: "0.1": more than 1 s before t`},
	} {
		if _, _, err := readAll(c.kind, c.text); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestRepeatedStampsGiveOneWarning(t *testing.T) {
	text := imuHeader
	for _, stamp := range []string{"1", "1", "2", "2", "2.0000001", "3"} {
		text += stamp + ",0,0,0,0,0,0\n"
	}
	rows, warnings, err := readAll(IMU, text)
	if want := "in.csv:3: skipped a row that repeats a time stamp (3 in all)"; err != nil || len(rows) != 3 || !slices.Equal(warnings, []string{want}) {
		t.Errorf("got %d rows, %q, %v", len(rows), warnings, err)
	}
}

func TestLastLineCutAtAnyByte(t *testing.T) {
	const start, last = imuHeader + "10.00,0.1,0.2,-9.8,0.01,0.02,0.0312\n", "10.01,0.1,0.2,-9.8,0.01,\"0.02\",-0.0345"
	for n := 1; n <= len(last); n++ {
		rows, warnings, err := readAll(IMU, start+last[:n])
		dropped := len(rows) == 1 && len(warnings) == 1 && strings.HasPrefix(warnings[0], "in.csv:3: dropped the last line")
		kept := len(rows) == 2 && len(warnings) == 0
		if err != nil || n < len(last) && !dropped || n == len(last) && !kept {
			t.Errorf("%q: got %d rows, %q, %v", last[:n], len(rows), warnings, err)
		}
	}
}

func TestWrittenRowsReadBack(t *testing.T) {
	third := geo.Vec3{X: 1.0 / 3, Y: -1e-17 / 3, Z: 100.0 / 7}
	at := geo.Geodetic{LatRad: 45 * geo.Degree, LonRad: -90 * geo.Degree, HeightM: 1.0 / 3}
	for kind, events := range map[*Kind][]engine.Event{
		IMU: {
			{IMU: imu.Sample{Time: -1, AccelMPerS2: third, GyroRadPerS: third.Scale(2)}},
			{IMU: imu.Sample{Time: 1440437440_123_456_789, MagMicroT: third, TempC: -3, HasMag: true, HasTemp: true}},
		},
		Fix: {
			{Kind: engine.KindFix, Fix: gnss.Fix{Time: 1e9}},
			{Kind: engine.KindFix, Fix: gnss.Fix{Time: 2e9, Quality: gnss.Unstated, Position: at, HasHeight: true}},
			{Kind: engine.KindFix, Fix: gnss.Fix{Time: 3e9, Quality: gnss.Single, Velocity: geo.AsNED(third), HasVelocity: true,
				HasVelocityDown: true, PositionSigma: geo.NED{N: 1, E: 2}, VelocitySigma: geo.NED{D: 0.1}}},
		},
	} {
		var text bytes.Buffer
		w, err := NewCSVWriter(&text, kind, strings.Split("mx,my,mz,temp,vn,ve,vd,sn,se,sd,svn,sve,svd,fix,arrival", ",")...)
		for i := range events {
			err = errors.Join(err, w.Write(&events[i], *events[i].Time()+7))
		}
		rows, _, readErr := readAll(kind, text.String())
		same := func(r Row, ev engine.Event) bool { return r.Event == ev && r.Arrival == r.Time+7 }
		if err = errors.Join(err, readErr); err != nil || !slices.EqualFunc(rows, events, same) {
			t.Errorf("%s\nreads as %+v, %v", &text, rows, err)
		}
	}
}

func manyIMURows(n int) []byte {
	text := []byte(imuHeader)
	for i := range n {
		text = fmt.Appendf(text, "%d.727,-1.1376,0.3040,-9.6595,0.006266,0.016511,-2.932e-3\n", 1436038461+i)
	}
	return text
}

func TestCSVRowsDoNotAllocate(t *testing.T) {
	r, err := NewCSVReader(bytes.NewReader(manyIMURows(2000)), "in.csv", IMU)
	w, writeErr := NewCSVWriter(io.Discard, IMU)
	if err != nil || writeErr != nil {
		t.Fatal(err, writeErr)
	}
	if n := testing.AllocsPerRun(1500, func() {
		if row, err := r.Next(); err != nil || w.Write(&row.Event, row.Arrival) != nil {
			t.Fatal(err)
		}
	}); n != 0 {
		t.Errorf("%v allocations for a row", n)
	}
}

func BenchmarkReadIMU(b *testing.B) {
	r, err := NewCSVReader(bytes.NewReader(manyIMURows(b.N)), "in.csv", IMU)
	b.ResetTimer()
	for err == nil {
		_, err = r.Next()
	}
	if !errors.Is(err, io.EOF) {
		b.Fatal(err)
	}
}

func FuzzCSVReader(f *testing.F) {
	f.Add("t,lat,lon,h,fix,arrival\n1,2,3,4,fixed,1.5\n\"2\",,,,none,\r\n3,1")
	f.Fuzz(func(t *testing.T, text string) {
		rows, _, err := readAll(Fix, text)
		if err != nil && !strings.HasPrefix(err.Error(), "in.csv:") {
			t.Errorf("the error names no file: %v", err)
		}
		for i, row := range rows {
			if row.Event.Fix.Check() != nil || row.Arrival < row.Time || i > 0 && row.Time <= rows[i-1].Time {
				t.Errorf("row %d is %+v", i, row)
			}
		}
	})
}
