package receiver

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/nmea"
	"navd/internal/gnss/ubx"
	"navd/internal/testenv"
)

func TestNavSatAgreesWithGpsd(t *testing.T) {
	// An old capture, since gpsd leaves out the newer BeiDou satellites.
	lists := payloads(shared(t, "captures/ubx/m8n.ubx"), ubx.IDNavSat)
	frame := ubx.AppendFrame(nil, ubx.IDNavSat, lists[len(lists)-1])
	gpsd := exec.CommandContext(t.Context(), testenv.Program(t, "gpsdecode"))
	gpsd.Stdin = bytes.NewReader(frame)
	out, err := gpsd.Output()
	if err != nil {
		t.Fatal(err)
	}
	var want struct {
		Satellites []struct {
			GnssID, SvID int
			El, Az, SS   float64
			Used         bool
		}
	}
	if err := json.NewDecoder(bytes.NewReader(out)).Decode(&want); err != nil || len(want.Satellites) < 10 {
		t.Fatalf("%v: %s", err, out)
	}
	var d Decoder
	d.Push(frame, 1, func(Epoch) {})
	got := slices.Collect(d.Satellites())
	if len(got) != len(want.Satellites) {
		t.Fatalf("%d satellites, want %d", len(got), len(want.Satellites))
	}
	names := []string{"GPS", "GPS", "Galileo", "BeiDou", "", "QZSS", "GLONASS"}
	for i, w := range want.Satellites {
		g := got[i]
		if g.System.String() != names[w.GnssID] || g.ID != w.SvID || g.CN0DBHz != w.SS || g.Used != w.Used ||
			g.HasDirection && (g.ElevationDeg != w.El || g.AzimuthDeg != w.Az) || !g.HasDirection && w.El != 0 {
			t.Errorf("got %+v, want %+v", g, w)
		}
	}
}

func TestNavSatOutranksGSVWhileItLasts(t *testing.T) {
	gsv := []byte("$GPGSV,1,1,01,07,40,083,46*42\r\n")
	svs := []ubx.SV{{GnssID: ubx.Galileo, SvID: 4, Elev: -91}, {GnssID: ubx.IMES}, {GnssID: 200}}
	navSat := ubx.AppendNavSat(nil, svs)
	_, payload := ubx.Split(navSat)
	var d Decoder
	for _, step := range []struct {
		at   time.Duration
		data []byte
		want nmea.System
	}{
		{1, gsv, nmea.GPS}, {2, navSat, nmea.Galileo}, {3, gsv, nmea.Galileo},
		{4, ubx.AppendFrame(nil, ubx.IDNavSat, payload[:len(payload)-1]), nmea.Galileo}, {13, gsv, nmea.GPS},
	} {
		d.Push(step.data, clock.Mono(step.at*time.Second), func(Epoch) {})
		got := slices.Collect(d.Satellites())
		if len(got) != 1 || got[0].System != step.want || got[0].HasDirection != (step.want == nmea.GPS) {
			t.Errorf("at %d s: %+v", step.at, got)
		}
	}
	if d.Stats().Malformed != 1 || d.SatellitesRead() != clock.Mono(13*time.Second) {
		t.Errorf("%+v, read at %v", d.Stats(), d.SatellitesRead())
	}
}
