package nmea

import (
	"math"
	"testing"
	"time"

	"github.com/creack/pty"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/testenv/readers"
)

func TestGpsdGivesBackWhatWasSent(t *testing.T) {
	master, device, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = master.Close(), device.Close() })
	gpsd, enc, s := readers.StartGpsd(t, device.Name()), NewEncoder(maxSigmaM), whole()

	// gpsd takes a few epochs to learn how they end, so each case is sent until it has
	// reported a later one.
	exchange := func() map[string]map[string]float64 {
		var rows []byte
		for range 4 {
			s.Time = s.Time.Add(time.Second)
			rows = enc.Append(rows, &s, 0, true)
		}
		if _, err := master.Write(rows); err != nil {
			t.Fatal(err)
		}
		got, judged := map[string]map[string]float64{}, s.Time.Add(-time.Second).UTC()
		for r := gpsd.Next(t); !r.Time.After(judged); r = gpsd.Next(t) {
			if r.Time.Equal(judged) || r.Time.IsZero() { // a heading has no time, nor has the lack of a fix
				got[r.Class] = r.Numbers
			}
		}
		return got
	}
	for _, c := range []struct {
		lat, lon, h, status float64 // gpsd leaves out the status of a plain fix
		fix                 gnss.Quality
	}{
		{48.123456789, 11.987654321, 567.891, 3, gnss.Fixed},
		{-33.000000011, -70.999999989, -12.345, 4, gnss.Float},
		{89.999, 179.999999, 8848, 2, gnss.DGNSS},
		{-0.5, -0.25, 0, 0, gnss.Single},
		{35.5, 139.5, 40, 5, gnss.None},
	} {
		if s.Position, s.Fix = place(c.lat, c.lon, c.h), c.fix; c.fix == gnss.None {
			s.Mode = engine.ModeCoasting
		}
		got := exchange()
		for class, fields := range map[string]map[string]float64{
			"TPV": {"mode": 3, "status": c.status, "lat": c.lat, "lon": c.lon, "altHAE": c.h, "speed": 5, "track": 306.87},
			"GST": {"major": 0.3, "minor": 0.1, "orient": 135, "lat": 0.224, "lon": 0.224, "alt": 0.4},
			"ATT": {"heading": 270}, // from HDT: gpsd 3.22 reports nothing of PASHR
		} {
			for name, want := range fields {
				tolerance := 0.6e-3
				if name == "lat" || name == "lon" {
					tolerance = 1.5e-9
				}
				if x, ok := got[class][name]; math.Abs(x-want) > tolerance || !ok && name != "status" {
					t.Errorf("%v: %s %s is %v, want %v", c.fix, class, name, got[class][name], want)
				}
			}
		}
	}
	s.PositionSigma = geo.NED{N: 20, E: 20}
	if tpv := exchange()["TPV"]; tpv["mode"] != 1 || tpv["lat"] != 0 {
		t.Errorf("beyond the limit: %v", tpv)
	}
}
