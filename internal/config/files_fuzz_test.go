package config

import (
	"errors"
	"io"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/record"
)

// FuzzForeignFile changes both a logger's file and the settings that describe it.
func FuzzForeignFile(f *testing.F) {
	const listed, rest = "columns = 't,ax,ay,az,gx,gy,gz'\n", ",0,0,-9.8,1,0,0\n"
	f.Add("names = {t = 'Time s'}\naccel_unit = 'g'", "A title\ntime S;ax;ay;az;gx;gy;gz\n1,5;0;0;-1;1;0;0\n")
	f.Add("preset = 'euroc'", "#timestamp [ns],a,b,c,d,e,f\n1403636579758555392"+rest)
	f.Add("preset = 'kf-gins'\nweek = 2", "604799.99 0.01 0 0 0 0 -0.098 7\n0.00 0.01 0 0 0 0 -0.098 7\n")
	f.Add(listed+"time = 'iso'", "2016-12-31 23:59:60.5"+rest+"2017-01-01T01:00:00.5+01:00"+rest)
	f.Add(listed+"time = 'unix'", "-3.9e9"+rest)
	f.Add(listed+"time = 'counter'\ntime_unit = 'ms'\ncounter_wrap = 65536\ncounter_rate = 2", "65530"+rest+"4"+rest)
	f.Fuzz(func(t *testing.T, table, file string) {
		if strings.Contains(strings.ToLower(table), "calibration") {
			return // it names a file to read
		}
		s, err := Parse("x.toml", []byte("[files.imu]\n"+table), nil)
		if err != nil {
			return
		}
		rows, err := s.Files.NewReader(strings.NewReader(file), "in.csv", record.IMU)
		for last := -clock.MaxTime - 1; err == nil; {
			var row *record.Row
			if row, err = rows.Next(); err != nil {
				break
			}
			if row.Time <= last || row.Time > clock.MaxTime || row.Event.IMU.Check() != nil {
				t.Fatalf("after %v: %+v", last, row.Event.IMU)
			}
			last = row.Time
		}
		if !errors.Is(err, io.EOF) && !strings.HasPrefix(err.Error(), "in.csv") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
