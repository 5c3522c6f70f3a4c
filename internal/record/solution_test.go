package record

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// plain is the layout of a replay of files.
var plain = Layout{NoMono: true}

func appendPlain(dst []byte, s *engine.Solution) []byte { return plain.AppendCSV(dst, s, 0, true) }

func wholeSolution() engine.Solution {
	return engine.Solution{
		Time:          1440437440_949_000_600,
		Position:      geo.Geodetic{LatRad: 40.123456789 * geo.Degree, LonRad: -105.5 * geo.Degree, HeightM: 1580.25},
		Velocity:      geo.NED{N: 1, E: -2, D: 3},
		Attitude:      geo.Euler{RollRad: -4 * geo.Degree, PitchRad: 5 * geo.Degree, YawRad: -90 * geo.Degree},
		PositionSigma: geo.NED{N: 0.1, E: 0.2, D: 0.3},
		VelocitySigma: geo.NED{N: 0.01, E: 0.02, D: 0.03},
		AttitudeSigma: geo.Euler{RollRad: 0.4 * geo.Degree, PitchRad: 0.5 * geo.Degree, YawRad: 6 * geo.Degree},
		AgeS:          0.25, Resets: 2, Known: math.MaxUint16, Mode: engine.ModeAided, Fix: gnss.Fixed,
	}
}

// fields returns the CSV cells of s by name, having checked that JSON says the same.
func fields(t *testing.T, s *engine.Solution) map[string]string {
	t.Helper()
	split := func(line []byte) []string { return strings.Split(strings.TrimSuffix(string(line), "\n"), ",") }
	var object map[string]json.RawMessage
	if err := json.Unmarshal(new(Layout).AppendJSON(nil, s, 0, true), &object); err != nil {
		t.Fatal(err)
	}
	byName, cells := map[string]string{}, split(appendPlain(nil, s))
	for i, name := range split(plain.AppendHeader(nil)) {
		byName[name] = cells[i]
		if got := string(object[name]); strings.Trim(got, `"`) != cells[i] && (got != "null" || cells[i] != "") {
			t.Errorf("%s is %q in CSV and %s in JSON", name, cells[i], got)
		}
	}
	return byName
}

func TestSolutionAsCSV(t *testing.T) {
	const want = "t,lat,lon,h,vn,ve,vd,roll,pitch,yaw,sn,se,sd,svn,sve,svd,sroll,spitch,syaw,mode,fix,resets,age,waiting\n" +
		"1440437440.949001,40.123456789,-105.500000000,1580.2500,1.0000,-2.0000,3.0000,-4.0000,5.0000,270.0000," +
		"0.1000,0.2000,0.3000,0.0100,0.0200,0.0300,0.4000,0.5000,6.0000,aided,fixed,2,0.250,\n" +
		"1440437440.949001,,,,,,,,,,,,,,,,,,,init,none,2,,fix\n"
	s := wholeSolution()
	got := appendPlain(plain.AppendHeader(nil), &s)
	s.Known, s.Mode, s.Fix, s.Waiting = 0, engine.ModeInit, gnss.None, engine.WaitingFix
	if got = appendPlain(got, &s); string(got) != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestSolutionJSONBeforeTimeIsKnown(t *testing.T) {
	got := new(Layout).AppendJSON(nil, &engine.Solution{Time: 5}, 12_500_000_000, false)
	if !bytes.HasPrefix(got, []byte(`{"t":null,`)) || !bytes.HasSuffix(got, []byte(`,"mono":12.500000}`+"\n")) {
		t.Errorf("got %s", got)
	}
}

func TestSolutionEdgeValues(t *testing.T) {
	type s = engine.Solution
	for want, change := range map[string]func(*s){
		"yaw= syaw= roll=-4.0000": func(s *s) { s.Known &^= engine.KnownYaw },
		"h= sd= sn=0.1000":        func(s *s) { s.Known &^= engine.KnownHeight },
		"vd= svd= vn=1.0000":      func(s *s) { s.Known &^= engine.KnownVelocityDown },
		"sn= se=0.0001 sd=":       func(s *s) { s.PositionSigma = geo.NED{E: 1e-9, D: math.Inf(1)} },
		"lat= sn= vn= svn= yaw=":  func(s *s) { s.Position.LatRad, s.Velocity.N, s.Attitude.YawRad = math.NaN(), math.Inf(-1), math.Inf(1) },
		"vn=0.0000 ve=0.0000":     func(s *s) { s.Velocity = geo.NED{N: -1e-6, E: math.Copysign(0, -1)} },
		"yaw=0.0000":              func(s *s) { s.Attitude.YawRad = -1e-9 },
		"yaw=359.9999":            func(s *s) { s.Attitude.YawRad = -0.0001 * geo.Degree },
		"lon=-10.000000000":       func(s *s) { s.Position.LonRad = 350 * geo.Degree },
		"h=1000000000000000.0000": func(s *s) { s.Position.HeightM = 1e15 },
	} {
		solution := wholeSolution()
		change(&solution)
		got := fields(t, &solution)
		for pair := range strings.FieldsSeq(want) {
			if name, value, _ := strings.Cut(pair, "="); got[name] != value {
				t.Errorf("%s is %q, want %q", name, got[name], value)
			}
		}
	}
}

func TestNumbersAgreeWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50000 {
		x, decimals := random.NormFloat64()*math.Pow(10, float64(random.IntN(20)-8)), random.IntN(10)
		for _, text := range []string{fmt.Sprintf("%.*f", decimals, x), fmt.Sprint(x)} {
			want, _ := strconv.ParseFloat(text, 64)
			if got, err := parseNumber([]byte(text)); got != want || err != nil {
				t.Fatalf("%s reads as %v, %v", text, got, err)
			}
		}
		text := string(appendFixed(nil, x, decimals))
		if back, err := strconv.ParseFloat(text, 64); err != nil || math.Abs(back-x) > 0.5/pow10[decimals]+math.Abs(x)*1e-15 {
			t.Fatalf("%v with %d decimals prints as %s", x, decimals, text)
		}
	}
}

func TestSolutionEncodersDoNotAllocate(t *testing.T) {
	line := make([]byte, 0, 1024)
	if n := testing.AllocsPerRun(100, func() {
		s := wholeSolution()
		new(Layout).AppendJSON(appendPlain(line, &s), &s, 1, true)
	}); n != 0 {
		t.Errorf("%v allocations for a row", n)
	}
}

func BenchmarkSolutionCSV(b *testing.B) {
	s, line := wholeSolution(), []byte(nil)
	for b.Loop() {
		line = appendPlain(line[:0], &s)
	}
}
