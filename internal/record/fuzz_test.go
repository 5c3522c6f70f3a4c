package record

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sensor"
)

func FuzzEveryKindOfCSV(f *testing.F) {
	all := []*Kind{IMU, Fix, Wheel}
	for k := range sensor.Kinds {
		all = append(all, Reading(k))
	}
	for i, kind := range all {
		header := "t"
		for _, c := range kind.columns {
			header += "," + c.name
		}
		text := header + "\n1" + strings.Repeat(",1", len(kind.columns)) + "\n2.5" + strings.Repeat(",0.5", len(kind.columns)) + "\n"
		f.Add(uint8(i), text)
		f.Add(uint8(i), "\ufeff# a title\r\n"+strings.NewReplacer(",", ";", ".", ",").Replace(text))
	}
	f.Fuzz(func(t *testing.T, kind uint8, text string) {
		rows, _, err := readAll(all[int(kind)%len(all)], text)
		if err != nil && !strings.HasPrefix(err.Error(), "in.csv:") {
			t.Errorf("the error names no file: %v", err)
		}
		for i, row := range rows {
			if strings.Contains(fmt.Sprint(row.Event), "NaN") || i > 0 && row.Time < rows[i-1].Time {
				t.Errorf("row %d is %+v", i, row)
			}
		}
	})
}

func FuzzTrackReader(f *testing.F) {
	f.Add("t,lat,lon,h,vn,ve,vd,roll,pitch,yaw,mode\n1,40,-105,1600,1,2,3,4,5,6,\n,,,,,,,,,,\n2,40,-105,,,,,,,,\n3,4")
	f.Fuzz(func(t *testing.T, text string) {
		r, err := NewTrackReader(strings.NewReader(text), "in.csv")
		for last := clock.Time(math.MinInt64); err == nil; {
			row, end := r.Next()
			if err = end; err != nil {
				break
			}
			if row.Time <= last || math.IsNaN(row.Position.ECEF().Norm()) {
				t.Fatalf("after %v: %+v", last, row)
			}
			last = row.Time
		}
		if !errors.Is(err, io.EOF) && !strings.HasPrefix(err.Error(), "in.csv:") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}

func FuzzParseNumber(f *testing.F) {
	for _, text := range []string{"-9.80665", "9007199254740993", "0.1234567890123456789", "1e-3", "+.5", "NaN"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := parseNumber([]byte(text))
		if want, wantErr := strconv.ParseFloat(text, 64); err == nil && (wantErr != nil || got != want) {
			t.Errorf("%q is %v, %v, but reads as %v", text, want, wantErr, got)
		}
	})
}

func TestRandomSamplesReadBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 3))
	number := func() float64 { return (2*random.Float64() - 1) * math.Pow10(2-random.IntN(20)) }
	vector := func() geo.Vec3 { return geo.Vec3{X: number(), Y: number(), Z: number()} }
	var text strings.Builder
	w, err := NewCSVWriter(&text, IMU, "mx", "my", "mz")
	events, at := make([]engine.Event, 2000), clock.Time(-1e18)
	for i := range events {
		at += clock.Time(1e3 + random.Int64N(2e15))
		events[i].IMU = imu.Sample{Time: at, AccelMPerS2: vector(), GyroRadPerS: vector(), MagMicroT: vector(), HasMag: true}
		err = errors.Join(err, w.Write(&events[i], at))
	}
	rows, _, readErr := readAll(IMU, text.String())
	if err = errors.Join(err, readErr); err != nil || !slices.EqualFunc(rows, events, func(r Row, ev engine.Event) bool { return r.Event == ev }) {
		t.Errorf("%d rows of %d, not all alike: %v", len(rows), len(events), err)
	}
}
