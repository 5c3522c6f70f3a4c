package config

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/record"
	"navd/internal/testenv"
)

// readAs returns, for each row of a file, its time, two of its values and a bar; then the warnings or the error.
func readAs(kind *record.Kind, table, file string) (got string) {
	s, err := Parse("a.toml", []byte("[files."+kind.String()+"]\n"+strings.ReplaceAll(table, "; ", "\n")), nil)
	if err != nil {
		return err.Error()
	}
	rows, err := s.Files.NewReader(strings.NewReader(file), "f", kind)
	for err == nil {
		var row *record.Row
		if row, err = rows.Next(); errors.Is(err, io.EOF) {
			return got + strings.Join(rows.Warnings(), "|")
		} else if err == nil && kind == record.Fix {
			got += fmt.Sprintf("%s %.4f %.4f|", row.Time, row.Event.Fix.Position.LatRad/geo.Degree, row.Event.Fix.PositionSigma.D)
		} else if err == nil {
			got += fmt.Sprintf("%s %.4f %.4f|", row.Time, row.Event.IMU.AccelMPerS2.Z, row.Event.IMU.GyroRadPerS.X)
		}
	}
	return got + err.Error()
}

func TestOtherLoggersFiles(t *testing.T) {
	const (
		listed = `columns = "t,ax,ay,az,gx,gy,gz"; `
		rest   = ",0,0,-9.8,1,0,0\n"
		seen   = " -9.8000 1.0000|"
		steps  = " 0.01 0 0 0 0 -0.098 7\n"
	)
	for _, c := range []struct {
		kind              *record.Kind
		table, file, want string // a want that ends in a bar is the whole
	}{
		{record.IMU, `accel_unit = "g"; gyro_unit = "deg/s"`, "t,ax,ay,az,gx,gy,gz\n1,0,0,-1,90,0,0\n", "1.000000 -9.8066 1.5708|"},
		{record.IMU, `names = {t = "Time s", az = "Acc Z"}`, "A title\nt;time S;ax;ay;Acc Z;gx;gy;gz\n7;1,5;0;0;-9,8;1;0;0\n", "1.500000" + seen},
		// Unix less 315964800 s, and the 16 leap seconds of 2014.
		{record.IMU, `preset = "euroc"`, "#timestamp [ns],w_RS_S_x [rad s^-1],b,c,d,e,f\n1403636579758555392,1,0,0,0,0,-9.8\n", "1087671795.758555" + seen},
		{record.IMU, `week = 2; preset = "kf-gins"`, "604799.98" + steps + "604799.99" + steps + "0.00" + steps + "0.03" + steps,
			"1814399.990000" + seen + "1814400.000000" + seen + "1814400.030000" + seen + "f:4: rows seem lost"},
		{record.Fix, `preset = "kf-gins"`, "  456300.000   30.4447 114.4718  20.9\t0.01 0.02 0.03 \r\n", "456300.000000 30.4447 0.0300|"},
		{record.Fix, `columns = ["week", "t", "-", "lat", "lon", "h"]; time = "week"; time_unit = "ms"; scale = {lat = 1e-7, lon = 1e-7}`,
			"wk,tow,note,lat,lon,h\n2,1500,ok,305000000,10,5\n", "1209601.500000 30.5000 0.0000|"},
		{record.IMU, listed + `time = "iso"`, "2016-12-31 23:59:59.5" + rest + "2016-12-31T23:59:60.5Z" + rest + "2017-01-01T01:00:00.5+01:00" + rest,
			"1167264016.500000" + seen + "1167264017.500000" + seen + "1167264018.500000" + seen},
		{record.IMU, listed + `time = "unix"; time_unit = "us"`, "1.4832288005e+15" + rest, "1167264018.500000" + seen},
		{record.IMU, listed + `time = "counter"; time_unit = "ms"; counter_wrap = 65536; counter_rate = 2; counter_origin = 2017-01-01T00:00:00Z`,
			"0,0\n65530" + rest + "4" + rest, "1167264018.000000" + seen + "1167264018.020000" + seen + "f:1: dropped a line above"},

		{record.IMU, listed, "1,2" + rest, "f:1: 7 columns are listed, but this line has 8; see the settings in [files.imu]"},
		{record.IMU, listed, "", "f: the file has no imu rows"},
		{record.IMU, listed + `time = "unix"`, "1403636579758555392" + rest, `f:1: column t: "1403636579758555392": out of range: is time_unit right?`},
		{record.IMU, listed + `time = "iso"`, "28/08/2025" + rest, `f:1: column t: "28/08/2025": not a date`},
		{record.IMU, `columns = "t,ax"`, "", "a.toml:2: files.imu.columns: missing column ay"},
		{record.IMU, `columns = "t,accx"`, "", `a.toml:2: files.imu.columns: "accx" is no column here`},
		{record.IMU, `columns = ""`, "", `a.toml:2: files.imu.columns: "" is no column here`},
		{record.IMU, `counter_wrap = 256`, "", `a.toml:2: files.imu.counter_wrap: it goes with time = "counter"`},
		{record.IMU, `acel_unit = "g"`, "", `a.toml:2: unknown setting "files.imu.acel_unit": did you mean "files.imu.accel_unit"?`},
	} {
		got := readAs(c.kind, c.table, c.file)
		if !strings.HasPrefix(got, c.want) || strings.HasSuffix(c.want, "|") && got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.table, got, c.want)
		}
	}
}

func TestAnotherProgramsReference(t *testing.T) {
	s := mustLoad(t, "[files.reference]\nnames = {t = 'UTC', lat = 'Latitude', lon = 'Longitude'}\ntime = 'iso'\nscale = {lat = 1e-7, lon = 1e-7, sn = 0.01}\n")
	rows, err := s.Files.NewReferenceReader(strings.NewReader("A survey\nLatitude;Longitude;UTC;sn\n305000000;10;2017-01-01 00:00:00;2,5\n"), "f")
	if err != nil {
		t.Fatal(err)
	}
	row, err := rows.Next()
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%s %.4f %.4f", row.Time, row.Position.LatRad/geo.Degree, row.PositionSigma.N); got != "1167264018.000000 30.5000 0.0250" {
		t.Errorf("got %s", got)
	}
	if _, err := s.Files.NewReferenceReader(strings.NewReader("t,lat,lon\n1,2,3\n"), "f"); err == nil || !strings.HasSuffix(err.Error(), "[files.reference]") {
		t.Errorf("a file that is not as described: %v", err)
	}
	if _, err := loadText(t, "files.reference.columns = 't,lat,h'\n"); err == nil || !strings.Contains(err.Error(), ":1: files.reference.columns: a solution or a reference") {
		t.Errorf("too few columns: %v", err)
	}
}

func TestFileKeysAreDocumentedAndNotLogged(t *testing.T) {
	reference := read(t, testenv.Root(t), "configs", "reference.toml")
	for key := range (fileTables{}).keys() {
		if name := lastName(key); !strings.Contains(reference, "#   "+name+" = ") {
			t.Errorf("%s is missing from the reference", key)
		}
	}
	if logged := mustLoad(t, "", "files.imu.accel_unit=g").TOML(); string(logged) != string(Default().TOML()) {
		t.Errorf("an export of this log would be read as g:\n%s", logged)
	}
}
