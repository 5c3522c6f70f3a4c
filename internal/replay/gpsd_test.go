package replay

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/receiver"
	"navd/internal/testenv"
)

// cells is a row of the solution. It lacks the columns that are empty.
type cells struct {
	time  clock.Time
	value map[string]float64
}

func playCapture(t *testing.T, imu, capture string) (rows []cells, warnings string) {
	t.Helper()
	var out bytes.Buffer
	summary, err := Run(t.Context(), options(t, imu, capture), &out)
	must(t, err)
	lines, err := csv.NewReader(&out).ReadAll()
	must(t, err)
	for _, line := range lines[1:] {
		row := cells{value: map[string]float64{}}
		row.time, err = clock.ParseTime(line[0])
		must(t, err)
		for i, cell := range line {
			if value, err := strconv.ParseFloat(cell, 64); err == nil {
				row.value[lines[0][i]] = value
			}
		}
		rows = append(rows, row)
	}
	return rows, strings.Join(summary.Warnings, "\n")
}

// tpv is a report of gpsd's. It gives several for an epoch, each with what it has read by
// then, and some of its figures are worked out from other messages than the receiver's best.
type tpv struct {
	Time                           time.Time
	Mode                           int
	Lat, Lon, AltHAE, Speed, Track *float64
	VelN, VelE, VelD               *float64
}

// differs names a figure of the report that the row does not match, or returns "".
func (r *tpv) differs(row map[string]float64, c gpsdCase) string {
	_, located := row["lat"]
	_, hasHeight := row["h"]
	switch {
	case located != (r.Mode >= 2):
		return "mode"
	case !located:
		return ""
	case r.Lat == nil:
		return "position"
	case hasHeight != (r.Mode == 3 && r.AltHAE != nil && !c.ownGeoid):
		return "presence of height"
	}
	const lastOfDeg, lastOfM, lastOfSpeed = 1.01e-9, 0.6e-3, 1.5e-3
	speedTolerance := max(lastOfSpeed, c.speedMPerS)
	off := func(column string, want *float64, tolerance float64) bool {
		got, ok := row[column]
		return want != nil && (!ok || math.Abs(got-*want) > tolerance)
	}
	_, moves := row["vn"]
	switch speed := math.Hypot(row["vn"], row["ve"]); {
	case off("lat", r.Lat, max(lastOfDeg, c.deg)) || off("lon", r.Lon, max(lastOfDeg, c.deg)):
		return "position"
	case hasHeight && off("h", r.AltHAE, max(lastOfM, c.heightM)):
		return "height"
	case off("vn", r.VelN, speedTolerance) || off("ve", r.VelE, speedTolerance) || hasHeight && off("vd", r.VelD, speedTolerance):
		return "velocity"
	case r.Speed == nil && moves:
		return "presence of velocity"
	case r.Speed == nil || c.noVelocity && !moves:
	case r.Track == nil && speed == 0: // no course: rest within the sigma, or no velocity
		if moves && row["svn"] < *r.Speed-lastOfSpeed || !moves && *r.Speed < 0.2 {
			return "speed without a course"
		}
	case math.Abs(speed-*r.Speed) > speedTolerance:
		return "speed"
	case r.Track != nil && c.sentences:
		sin, cos := math.Sincos(*r.Track * math.Pi / 180)
		if math.Hypot(row["vn"]-*r.Speed*cos, row["ve"]-*r.Speed*sin) > lastOfSpeed {
			return "course"
		}
	}
	return ""
}

type gpsdCase struct {
	rows       int           // epochs, counted in the capture
	unreported int           // of them, those to which gpsd gives no time: the first ones, a cut last one, or with no fix
	ahead      time.Duration // of gpsd's dates
	wrongAt    string        // an epoch for which gpsd has only another's figures

	deg, heightM, speedMPerS float64 // where gpsd reports only a coarser message

	sentences, ownGeoid, noVelocity, highRate bool
}

// The last digits of a u-blox sentence and of NAV-PVT, together.
const sentenceDeg, sentenceM = 1.5e-7, 0.11

var gpsdCases = map[string]gpsdCase{
	"nmea/hemisphere.nmea":         {rows: 118},
	"nmea/mtk-3339.nmea":           {rows: 30},
	"nmea/quectel-l76k.nmea":       {rows: 151, unreported: 1},
	"nmea/rollover-gp320.nmea":     {rows: 21, unreported: 2},
	"nmea/rollover-telit.nmea":     {rows: 2, unreported: 1},
	"nmea/sirf-beidou.nmea":        {rows: 10, unreported: 6},
	"nmea/trimble-rtk.nmea":        {rows: 122},
	"nmea/ublox-f9p-highprec.nmea": {rows: 9},
	"nmea/ublox-m9n.nmea":          {rows: 61},
	// The sentences say 2015, when the M8N was new. gpsd moves them to 2034.
	"nmea/ublox-m8n.nmea": {rows: 24, unreported: 2, ahead: receiver.Rollover},
	// GGA has no separation, and gpsd makes a height with a geoid of its own.
	"nmea/unicore-um621.nmea": {rows: 20, ownGeoid: true},

	"ubx/f9p-hp.ubx":      {rows: 29, unreported: 1},
	"ubx/f9p-rtk.ubx":     {rows: 10, unreported: 1},
	"ubx/m10-glonass.ubx": {rows: 299},
	"ubx/m8n.ubx":         {rows: 24, unreported: 2},
	"ubx/m8p-rover.ubx":   {rows: 59, unreported: 1},
	"ubx/m8u-esfraw.ubx":  {rows: 3, unreported: 1},
	// gpsd ends an epoch on NMEA or NAV-VELECEF, whose figures are coarser than NAV-PVT's.
	"ubx/m8-startup.ubx": {rows: 8, deg: sentenceDeg, heightM: sentenceM, speedMPerS: 0.01},
	// gpsd also reports HNR-PVT, the receiver's own dead reckoning between its epochs, and
	// once dates one of those half a second early.
	"ubx/m8l-esf.ubx": {rows: 19, unreported: 1, highRate: true, wrongAt: "15:32:00"},
	// No message has a velocity, and gpsd makes a speed from the positions.
	"ubx/m8t-timtp.ubx":  {rows: 151, unreported: 1, noVelocity: true},
	"raw/m8t-rawx.ubx":   {rows: 39},
	"raw/x20p-sfrbx.ubx": {rows: 29, unreported: 1},

	// gpsd has the figures of NMEA, which follows NAV-PVT.
	"mixed/f9r-ubx-nmea-rtcm.bin": {rows: 30, unreported: 1, deg: sentenceDeg, heightM: sentenceM},
	"mixed/f9t-ubx-nmea.bin":      {rows: 9, unreported: 1, deg: sentenceDeg, heightM: sentenceM},
}

func TestCapturesAgreeWithGpsd(t *testing.T) {
	if all, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data", "captures"), "*", "*.tpv.jsonl")); len(all) != len(gpsdCases) {
		t.Errorf("%d captures have reports, and %d are tested", len(all), len(gpsdCases))
	}
	const header = "# Name: a receiver\n# Note: $GPGGA,,,,,,0,,,,M,,M,,*66\n# $GPZDA,193913.00,07,09,2018,00,00*63\n#\n"
	for name, c := range gpsdCases {
		t.Run(name, func(t *testing.T) {
			c.sentences = strings.HasPrefix(name, "nmea")
			reports := map[clock.Time][]tpv{}
			for line := range strings.Lines(recording(t, "captures/"+strings.TrimSuffix(name, filepath.Ext(name))+".tpv.jsonl")) {
				var r tpv
				if must(t, json.Unmarshal([]byte(line), &r)); !r.Time.IsZero() {
					at := clock.FromUTC(r.Time.Add(-c.ahead))
					reports[at] = append(reports[at], r)
				}
			}
			rows, _ := playCapture(t, "", header+recording(t, "captures/"+name))
			unreported := 0
			for _, row := range rows {
				at := clock.Time(time.Duration(row.time).Round(time.Millisecond))
				var faults []string
				for _, r := range reports[at] {
					if fault := r.differs(row.value, c); fault != "" {
						faults = append(faults, fault)
					}
				}
				if len(reports[at]) == 0 {
					unreported++
				} else if len(faults) == len(reports[at]) && at.UTC().Format(time.TimeOnly) != c.wrongAt {
					t.Errorf("%s: no report matches: %q; the row is %v", at.UTC(), faults, row.value)
				}
				delete(reports, at)
			}
			if len(rows) != c.rows || unreported != c.unreported || len(reports) > 0 && !c.highRate {
				t.Errorf("%d rows, %d of them unreported, and %d reported times with no row", len(rows), unreported, len(reports))
			}
		})
	}
}

func onlyGGA(capture string) string {
	var b strings.Builder
	for line := range strings.Lines(capture) {
		if strings.Contains(line, "GGA,") {
			b.WriteString(line)
		}
	}
	return b.String()
}

func TestCaptureThatNeverGivesADate(t *testing.T) {
	capture := recording(t, "captures/nmea/mtk-3339.nmea")
	dated, _ := playCapture(t, "", capture)
	rows, warnings := playCapture(t, "", onlyGGA(capture))
	if len(rows) != len(dated) || !strings.Contains(warnings, "no date") {
		t.Fatalf("%d rows, and %q", len(rows), warnings)
	}
	for i, row := range rows {
		if row.value["t"] != float64(20*3600+26*60+40+i) || row.value["h"] != dated[i].value["h"] {
			t.Errorf("row %d is %v", i, row.value)
		}
	}
	rows, _ = playCapture(t, imuFile(dated[1].value["t"], 300), onlyGGA(capture))
	if got, want := rows[len(rows)-1].time, dated[len(dated)-1].time; got != want {
		t.Errorf("beside an IMU file the last epoch is at %s, want %s", got, want)
	}
}

func TestDoubtfulCapturesAreFlagged(t *testing.T) {
	for name, want := range map[string]string{
		"nmea/rollover-telit.nmea": "1024 weeks behind (2 in all)",
		"ubx/m10-glonass.ubx":      "would not be fused (275 in all)",
		"ubx/m8t-timtp.ubx":        "would not be fused (151 in all)",
	} {
		if _, warnings := playCapture(t, "", recording(t, "captures/"+name)); !strings.Contains(warnings, want) {
			t.Errorf("%s: got %q", name, warnings)
		}
	}
}
