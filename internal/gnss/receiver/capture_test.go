package receiver

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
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
