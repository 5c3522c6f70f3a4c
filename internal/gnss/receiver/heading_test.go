package receiver

import (
	"encoding/binary"
	"math"
	"regexp"
	"strconv"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/ubx"
	"navd/internal/sensor"
)

func headingsOf(data []byte) (found []sensor.Reading) {
	d := Decoder{Recorded: true, OnHeading: func(h *Heading) { found = append(found, h.Reading) }}
	d.Push(data, 0, func(Epoch) {})
	d.Flush(func(Epoch) {})
	return found
}

func TestEachHDTOfACaptureHasTheTimeOfItsGGA(t *testing.T) {
	data := shared(t, "captures/nmea/hemisphere.nmea")
	want := regexp.MustCompile(`GGA,([\d.]+),[^H]*HDT,([\d.]+),`).FindAllSubmatch(data, -1)
	got := headingsOf(data)
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%d headings, want %d", len(got), len(want))
	}
	for i, r := range got {
		deg, _ := strconv.ParseFloat(string(want[i][2]), 64)
		if at := r.Time.UTC().Format("150405.00"); at != string(want[i][1]) || r.Values[sensor.Yaw] != deg*geo.Degree || r.Has(sensor.YawSigma) {
			t.Errorf("%+v at %s, want %s at %s", r, at, want[i][2], want[i][1])
		}
	}
}

func TestOnlyAMeasuredTHSIsAHeading(t *testing.T) {
	for mode, want := range map[string]int{"A": 1, "E": 0, "M": 0, "S": 0, "V": 0} {
		got := headingsOf([]byte(sentence("GPRMC,120000.00,A,4800.0,N,01100.0,E,0,0,010624,,,A", "GNTHS,77.5,"+mode, "GNTHS,78.5,"+mode)))
		if len(got) != want || want == 1 && got[0].Values[sensor.Yaw] != 77.5*geo.Degree {
			t.Errorf("mode %s: %+v", mode, got)
		}
	}
}

func TestCapturesWithNoMovingBaseHaveNoHeading(t *testing.T) {
	for _, name := range []string{"ubx/m8p-rover.ubx", "ubx/x20p-nav.ubx", "raw/l1-static-gps-gal.ubx"} {
		if got := headingsOf(shared(t, "captures/"+name)); len(got) > 0 {
			t.Errorf("%s: %+v", name, got[0])
		}
	}
}

// relPos is a baseline of 2 m that points east, known to 0.01 rad.
func relPos(size int, iTOW, flags uint32) []byte {
	p, put := make([]byte, size), binary.LittleEndian.PutUint32
	put(p[4:], iTOW)
	put(p[12:], 200)
	put(p[size-4:], flags)
	if size == 40 {
		put(p[24:], 200)
		put(p[28:], 900)
	} else {
		p[0] = 1
		put(p[24:], 90e5)
		put(p[52:], 57296)
	}
	return ubx.AppendFrame(nil, ubx.IDNavRelPosNED, p)
}

func TestRelPosIsAHeadingOnlyOnAFixedMovingBaseline(t *testing.T) {
	at := clock.FromWeek(2300, 200*time.Second)
	epoch := string(ubx.AppendEpoch(nil, &gnss.Fix{Time: at, Position: geo.Geodetic{LatRad: 0.8}, Quality: gnss.Fixed, HasHeight: true}))
	for _, c := range []struct {
		name        string
		size        int
		iTOW, flags uint32
		want        int
	}{
		{"version 0", 40, 200e3, 0x37, 1},
		{"version 1", 64, 200e3, 0x137, 1},
		{"a base at rest", 40, 200e3, 0x17, 0},
		{"a base at rest", 64, 200e3, 0x117, 0},
		{"float", 64, 200e3, 0x12F, 0},
		{"no heading", 64, 200e3, 0x37, 0},
		{"extrapolated", 64, 200e3, 0x1B7, 0},
		{"another epoch's", 64, 199e3, 0x137, 0},
	} {
		message := string(relPos(c.size, c.iTOW, c.flags))
		for _, stream := range []string{epoch + message, message + epoch, message + epoch + message} {
			got := headingsOf([]byte(stream))
			if len(got) != c.want || c.want == 1 && (got[0].Time != at ||
				math.Abs(got[0].Values[sensor.Yaw]-math.Pi/2) > 1e-9 || math.Abs(got[0].Values[sensor.YawSigma]-0.01) > 1e-6) {
				t.Errorf("%s: %+v", c.name, got)
			}
		}
	}
}
