package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/geo/geoid"
	"navd/internal/testenv/readers"
)

// The demo sends the same rows as JSON, as NMEA to gpsd and as MAVLink.
func TestLiveAutopilotStreamsAgreeWithJSON(t *testing.T) {
	t.Parallel()
	const radPerDeg, fixesWanted = math.Pi / 180, 10
	plain, mav, device := listenLive(t), listenLive(t), filepath.Join(t.TempDir(), "gps")
	cmd := exec.CommandContext(t.Context(), liveBinary(t), "demo", "--duration=60s", "--set=web.listen=127.0.0.1:0",
		fmt.Sprintf(`--set=output.streams=[{url="udp://%s", rate=0}, {url="udp://%s", format="mavlink"}, {url="pty://%s", format="nmea"}]`,
			plain.conn.LocalAddr(), mav.conn.LocalAddr(), device))
	cmd.Env = []string{}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	select {
	case <-plain.datagrams: // the streams are open
	case <-time.After(time.Minute):
		t.Fatal("navd demo sent nothing")
	}
	if _, err := os.Stat(device); err != nil {
		t.Fatal(err)
	}
	var fixes []readers.Report
	for gpsd, headings := readers.StartGpsd(t, device), 0; len(fixes) < fixesWanted || headings < 3; {
		if r := gpsd.Next(t); r.Class == "TPV" && r.Numbers["mode"] == 3 && !r.Time.IsZero() {
			fixes = append(fixes, r)
		} else if _, ok := r.Numbers["heading"]; ok {
			headings++
		}
	}
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil || cmd.Wait() != nil {
		t.Fatalf("navd demo: %v, %v", err, cmd.ProcessState)
	}

	rows := map[int64]liveRow{} // by GPS time in ms
	for _, row := range plain.rows(t) {
		if row.Lat != nil {
			rows[int64(math.Round(*row.T*1000))] = row
		}
	}
	compare := func(reader string, at clock.Time, latDeg, lonDeg, heightM, toleranceDeg float64) liveRow {
		row, ok := rows[time.Duration(at).Milliseconds()]
		if !ok || math.Abs(latDeg-*row.Lat) > toleranceDeg || math.Abs(lonDeg-*row.Lon) > toleranceDeg || math.Abs(heightM-*row.H) > 0.0011 {
			text, _ := json.Marshal(row)
			t.Fatalf("%s has %.9f, %.9f, %.4f at %s, and the row is %s", reader, latDeg, lonDeg, heightM, at, text)
		}
		return row
	}
	for _, r := range fixes {
		compare("gpsd", clock.FromUTC(r.Time), r.Numbers["lat"], r.Numbers["lon"], r.Numbers["altHAE"], 2.1e-9)
	}

	if _, err := mav.conn.WriteTo(nil, mav.conn.LocalAddr()); err != nil { // marks the end
		t.Fatal(err)
	}
	var stream []byte
	for datagram := range mav.datagrams {
		stream = append(stream, datagram...)
	}
	var row liveRow
	seen := map[string]int{}
	for _, p := range readers.MAVLink(t, stream) {
		field := func(name string) float64 { return p.Values(name)[0] }
		switch {
		case p.Name == "GPS_INPUT" && field("fix_type") < 3:
			continue
		case p.Name == "GPS_INPUT":
			at := clock.FromWeek(int(field("time_week")), time.Duration(field("time_week_ms"))*time.Millisecond)
			lat, lon := field("lat")/1e7, field("lon")/1e7
			row = compare("node-mavlink", at, lat, lon, field("alt")+geoid.SeparationM(lat*radPerDeg, lon*radPerDeg), 0.51e-7)
		case p.Name == "ODOMETRY":
			q := p.Values("q")
			yawDeg := geo.EulerOf(geo.Quat{W: q[0], X: q[1], Y: q[2], Z: q[3]}.Mat()).YawRad / radPerDeg
			if math.Abs(math.Remainder(yawDeg-*row.Yaw, 360)) > 0.002 || math.Abs(field("time_usec")-*row.Mono*1e6) > 1.5 {
				t.Fatalf("ODOMETRY has yaw %f at %.0f µs, want %f at %f s", yawDeg, field("time_usec"), *row.Yaw, *row.Mono)
			}
		}
		seen[p.Name]++
	}
	if seen["HEARTBEAT"] == 0 || seen["GPS_INPUT"] < fixesWanted || seen["ODOMETRY"] == 0 {
		t.Errorf("packets: %v", seen)
	}
}
