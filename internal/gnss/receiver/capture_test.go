package receiver

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/testenv"
)

func shared(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "data", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func decode(data []byte) (fixes []gnss.Fix, stats Stats) {
	var d Decoder
	keep := func(e Epoch) { fixes = append(fixes, e.Fix) }
	d.Push(data, 0, keep)
	d.Flush(keep)
	return fixes, d.Stats()
}

// payloads returns those of one UBX message.
func payloads(data []byte, want ubx.ID) (found [][]byte) {
	new(scan.Scanner).Push(data, 0, func(f scan.Frame) {
		if f.Protocol != scan.UBX {
			return
		}
		if id, payload := ubx.Split(f.Data); id == want {
			found = append(found, slices.Clone(payload))
		}
	})
	return found
}

// tpv is a report of gpsd's.
type tpv struct {
	Time                    time.Time
	Mode                    int
	Lat, Lon, AltHAE, Speed *float64
	VelN, VelE, VelD        *float64
}

// reports returns gpsd's last report for each instant.
func reports(t *testing.T, capture string) map[clock.Time]tpv {
	t.Helper()
	byTime := map[clock.Time]tpv{}
	for line := range bytes.Lines(shared(t, strings.TrimSuffix(capture, filepath.Ext(capture))+".tpv.jsonl")) {
		var r tpv
		if err := json.Unmarshal(line, &r); err != nil {
			t.Fatal(err)
		}
		byTime[clock.FromUTC(r.Time)] = r
	}
	return byTime
}

func TestCapturesAgreeWithGpsd(t *testing.T) {
	type tolerance struct{ deg, heightM, speedMPerS float64 }
	lastDigit := tolerance{0.6e-9, 0.6e-3, 1.5e-3}
	// Where they follow NAV-PVT, gpsd reports the coarser figures of NMEA and NAV-VELECEF.
	sentence := tolerance{1.5e-7, 0.11, 0.01}
	// Here, in m8l-esf, it gives the position of an HNR-PVT from half a second later.
	misdated := time.Date(2024, 1, 30, 15, 32, 0, 0, time.UTC)
	for name, tol := range map[string]tolerance{
		"ubx/f9p-hp.ubx": lastDigit, "ubx/f9p-rtk.ubx": lastDigit, "ubx/m10-glonass.ubx": lastDigit,
		"ubx/m8-startup.ubx": sentence, "ubx/m8l-esf.ubx": lastDigit, "ubx/m8n.ubx": lastDigit,
		"ubx/m8p-rover.ubx": lastDigit, "ubx/m8u-esfraw.ubx": lastDigit,
		"mixed/f9r-ubx-nmea-rtcm.bin": sentence, "mixed/f9t-ubx-nmea.bin": sentence,
	} {
		t.Run(name, func(t *testing.T) {
			data, want := shared(t, "captures/"+name), reports(t, "captures/"+name)
			fixes, stats := decode(data)
			if n := len(payloads(data, ubx.IDNavPVT)); len(fixes) != n || stats.Malformed != 0 {
				t.Errorf("%d fixes from %d NAV-PVT: %+v", len(fixes), n, stats)
			}
			for i, f := range fixes {
				r, ok := want[clock.Time(time.Duration(f.Time).Round(time.Millisecond))]
				if !ok && i > 0 && i < len(fixes)-1 { // gpsd may leave out a cycle that is cut short
					t.Errorf("gpsd has no report at %s", f.Time.UTC())
				}
				if !ok || r.Time.Equal(misdated) || f.Quality == gnss.None { // gpsd ignores gnssFixOK
					continue
				}
				check := func(what string, got float64, want *float64, tolerance float64) {
					if want != nil && math.Abs(got-*want) > tolerance {
						t.Errorf("epoch %d: %s is %.9f, gpsd has %.9f", i, what, got, *want)
					}
				}
				if r.Lat == nil || f.HasHeight != (r.Mode == 3) {
					t.Errorf("epoch %d: %+v, gpsd has %+v", i, f, r)
				}
				check("latitude", f.Position.LatRad/geo.Degree, r.Lat, tol.deg)
				check("longitude", f.Position.LonRad/geo.Degree, r.Lon, tol.deg)
				check("height", f.Position.HeightM, r.AltHAE, tol.heightM)
				check("speed", math.Hypot(f.Velocity.N, f.Velocity.E), r.Speed, tol.speedMPerS)
				check("vn", f.Velocity.N, r.VelN, tol.speedMPerS)
				check("ve", f.Velocity.E, r.VelE, tol.speedMPerS)
				check("vd", f.Velocity.D, r.VelD, tol.speedMPerS)
			}
		})
	}
}

func TestWalkAgreesWithItsReference(t *testing.T) {
	fixes, _ := decode(shared(t, "walk/gnss.ubx"))
	rows := strings.Fields(string(shared(t, "walk/reference.csv")))[1:]
	if len(fixes) != len(rows) {
		t.Fatalf("%d fixes, want %d", len(fixes), len(rows))
	}
	for i, f := range fixes {
		p := f.Position
		got := fmt.Sprintf("%.3f,%.7f,%.7f,", f.Time.SecondsSince(0), p.LatRad/geo.Degree, p.LonRad/geo.Degree)
		heightM, err := strconv.ParseFloat(strings.TrimPrefix(rows[i], got), 64)
		if err != nil || math.Abs(p.HeightM-heightM) > 1.5e-3 || f.Quality < gnss.Float { // the reference is up to 1 mm high
			t.Fatalf("got %s%.3f (%s), want %s", got, p.HeightM, f.Quality, rows[i])
		}
	}
}

// NAV-TIMEGPS states the same instant with no reference to UTC.
func TestNegativeNanoGivesTheRightTime(t *testing.T) {
	data := shared(t, "captures/ubx/f9t-5min.ubx")
	fixes, _ := decode(data)
	times := payloads(data, ubx.IDNavTimeGPS)
	if len(fixes) != 299 || len(times) != 299 {
		t.Fatalf("%d fixes and %d times", len(fixes), len(times))
	}
	for i, f := range fixes {
		var m ubx.NavTimeGPS
		m.Decode(times[i])
		want := clock.FromWeek(int(m.Week), time.Duration(m.ITOW)*time.Millisecond+time.Duration(m.FTOW))
		if m.FTOW >= 0 || f.Time.Sub(want).Abs() > 20*time.Nanosecond {
			t.Fatalf("epoch %d is at %d, want %d", i, f.Time, want)
		}
	}
}

func TestNoFixAnd2DFix(t *testing.T) {
	fixes, _ := decode(shared(t, "captures/ubx/m10-glonass.ubx"))
	var none, flat int
	for _, f := range fixes {
		switch {
		case f == gnss.Fix{Time: f.Time, Satellites: f.Satellites}:
			none++
		case !f.HasHeight && !f.HasVelocityDown && f.PositionSigma.D == 0 && f.HasVelocity && f.Quality == gnss.Single:
			flat++
		}
	}
	// The capture has 8 epochs with no fix, 275 without gnssFixOK, 15 in 2D and one in 3D.
	if none != 283 || flat != 15 || len(fixes) != 299 {
		t.Errorf("of %d epochs, %d have no fix and %d a 2D fix", len(fixes), none, flat)
	}
}

func TestColdStartGivesNoFalseTime(t *testing.T) {
	fixes, stats := decode(shared(t, "captures/raw/l1-static-gps-gal.ubx"))
	if stats.Undated != 14 || len(fixes) != 568 {
		t.Fatalf("%+v", stats)
	}
	for i := 1; i < len(fixes); i++ {
		if step := fixes[i].Time.SecondsSince(fixes[i-1].Time); step < 0.5 || step > 1.5 {
			t.Errorf("a step of %g s at epoch %d", step, i)
		}
	}
}

// NAV-COV holds the variances from which the receiver makes hAcc and vAcc.
func TestSigmasAgreeWithTheReceiversCovariance(t *testing.T) {
	data := shared(t, "captures/raw/l1-static-gps-gal.ubx")
	fixes, _ := decode(data)
	covariances := payloads(data, 0x0136)
	got, p := fixes[len(fixes)-1].PositionSigma, covariances[len(covariances)-1]
	variance := func(offset int) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(p[offset:]))) }
	horizontal, down := math.Sqrt((variance(16)+variance(28))/2), math.Sqrt(variance(36))
	if got.Vec().Sub(geo.Vec3{X: horizontal, Y: horizontal, Z: down}).Norm() > 1e-3 {
		t.Errorf("got %+v, want %g and %g", got, horizontal, down)
	}
}

func TestECEFAloneGivesTheSamePosition(t *testing.T) {
	data := shared(t, "captures/ubx/f9p-hp.ubx")
	want, _ := decode(data)
	var stream []byte
	ecef := payloads(data, ubx.IDNavHPPosECEF)
	for i, pvt := range payloads(data, ubx.IDNavPVT) {
		stream = ubx.AppendFrame(ubx.AppendFrame(stream, ubx.IDNavPVT, pvt), ubx.IDNavHPPosECEF, ecef[i])
	}
	got, _ := decode(stream)
	for i := 1; i < len(want); i++ {
		if errM := got[i].Position.ECEF().Sub(want[i].Position.ECEF()).Norm(); errM > 0.2e-3 {
			t.Errorf("epoch %d: %g m from NAV-HPPOSLLH", i, errM)
		}
	}
}
