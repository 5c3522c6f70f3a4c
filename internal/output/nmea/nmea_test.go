package nmea

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const maxSigmaM = 25

var noon = time.Date(2025, time.March, 4, 12, 5, 6, 789e6, time.UTC)

func radians(a, b, c float64) geo.Euler {
	return geo.Euler{RollRad: a / degPerRad, PitchRad: b / degPerRad, YawRad: c / degPerRad}
}

func place(latDeg, lonDeg, heightM float64) geo.Geodetic {
	return geo.Geodetic{LatRad: latDeg / degPerRad, LonRad: lonDeg / degPerRad, HeightM: heightM}
}

// whole returns a solution that lacks nothing, where the geoid is 17.16 m up. Its error
// ellipse is 0.3 m by 0.1 m, and points south-east.
func whole() engine.Solution {
	return engine.Solution{
		Time: clock.FromUTC(noon), Position: place(0.000001, -0.000002, 100), Velocity: geo.NED{N: 3, E: -4, D: 1},
		Attitude: radians(-1.5, 2.25, -90), AttitudeSigma: radians(0.1, 0.2, 0.3),
		PositionSigma: geo.NED{N: math.Sqrt(0.05), E: math.Sqrt(0.05), D: 0.4},
		PositionCov:   geo.Mat3{{X: 0.05, Y: -0.04}, {X: -0.04, Y: 0.05}, {Z: 0.16}},
		Known:         ^engine.Known(0), Mode: engine.ModeAided, Fix: gnss.Fixed, Satellites: 9,
	}
}

// bodies checks each sentence's framing, and returns what lies within it, a line for each.
func bodies(t *testing.T, s engine.Solution, timeKnown bool) (text string) {
	t.Helper()
	for line := range strings.Lines(string(NewEncoder(maxSigmaM).Append(nil, &s, 0, timeKnown))) {
		body, _, _ := strings.Cut(line[1:], "*")
		var sum rune
		for _, c := range body {
			sum ^= c
		}
		if line != fmt.Sprintf("$%s*%02X\r\n", body, sum) {
			t.Errorf("badly framed: %q", line)
		}
		text += body + "\n"
	}
	return text
}

func TestSentences(t *testing.T) {
	if got, want := bodies(t, whole(), true), `GNZDA,120506.789,04,03,2025,00,00
PASHR,120506.789,270.000,T,-1.500,2.250,,0.100,0.200,0.300,2,1
GNRMC,120506.789,A,0000.0000600,N,00000.0001200,W,9.719,306.870,040325,,,R
GNVTG,306.870,T,,M,9.719,N,18.000,K,D
GNGGA,120506.789,0000.0000600,N,00000.0001200,W,4,09,,82.840,M,17.160,M,,
GNHDT,270.000,T
GNGST,120506.789,,0.300,0.100,135.000,0.224,0.224,0.400
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestNothingIsInvented(t *testing.T) {
	s := whole()
	s.Known, s.Satellites = 0, 0
	if got, want := bodies(t, s, false), `GNZDA,,,,,00,00
PASHR,,,T,,,,,,,0,0
GNRMC,,V,,,,,,,,,,N
GNVTG,,T,,M,,N,,K,N
GNGGA,,,,,,0,,,,M,,M,,
GNHDT,,T
GNGST,,,,,,,,
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestFields(t *testing.T) {
	type solution = engine.Solution
	newYear := clock.FromUTC(time.Date(2017, time.January, 1, 0, 0, 0, 0, time.UTC))
	noFix := []string{"GGA,120506.789,,,,,0,09,,,M,,M", ",V,,,,,,,040325,,,N", "GST,120506.789,,,,,,,\n", "VTG,,T,,M,,N,,K,N", "HDT,270.000"}
	for name, c := range map[string]struct {
		change func(*solution)
		want   []string
	}{
		"coasting":       {func(s *solution) { s.Mode, s.Fix, s.Satellites = engine.ModeCoasting, gnss.None, 0 }, []string{"W,6,,", ",A,0000", ",,,E\n", "K,E\n", ",0,1\n"}},
		"float":          {func(s *solution) { s.Fix = gnss.Float }, []string{"W,5,", ",,,F\n", "K,D\n", ",1,1\n"}},
		"at the limit":   {func(s *solution) { s.PositionSigma = geo.NED{N: 15, E: 20} }, []string{"W,4,"}},
		"beyond it":      {func(s *solution) { s.PositionSigma = geo.NED{N: 15, E: 20.01} }, noFix},
		"NaN sigma":      {func(s *solution) { s.PositionSigma.E = math.NaN() }, noFix},
		"unstated sigma": {func(s *solution) { s.PositionSigma = geo.NED{} }, []string{"W,4,", "GST,120506.789,,,,,,,\n"}},
		"tiny sigma":     {func(s *solution) { s.PositionSigma.D = 1e-5 }, []string{",0.224,0.001\n"}},
		"2D":             {func(s *solution) { s.Known &^= engine.KnownHeight }, []string{",09,,,M,17.160,M", ",0.224,\n"}},
		"no heading":     {func(s *solution) { s.Known &^= engine.KnownYaw }, []string{"HDT,,T", ",,T,-1.500,2.250,,0.100,0.200,,2,0"}},
		"nearly north":   {func(s *solution) { s.Attitude.YawRad = -1e-7 }, []string{"HDT,0.000,T"}},
		"minutes carry":  {func(s *solution) { s.Position = place(-90+1e-10, 180-1e-10, 0) }, []string{",9000.0000000,S,18000.0000000,E,"}},
		"past 180°":      {func(s *solution) { s.Position = place(0, 190.5, 0) }, []string{",16930.0000000,W,"}},
		"leap second":    {func(s *solution) { s.Time = newYear.Add(-time.Second) }, []string{"ZDA,235960.000,31,12,2016"}},
		"year carries":   {func(s *solution) { s.Time = newYear.Add(-time.Microsecond) }, []string{"ZDA,000000.000,01,01,2017"}},
	} {
		s := whole()
		c.change(&s)
		for _, want := range c.want {
			if got := bodies(t, s, true); !strings.Contains(got, want) {
				t.Errorf("%s: no %q in\n%s", name, want, got)
			}
		}
	}
}

func TestTheLongestRowFitsAndDoesNotAllocate(t *testing.T) {
	s := whole()
	s.Position, s.Velocity, s.Satellites = place(4.5, 79, -900e3), geo.NED{E: -200e3}, 255 // the geoid's lowest point
	s.PositionSigma, s.Attitude, s.AttitudeSigma = geo.NED{N: 800e3, E: 900e3, D: 900e3}, radians(-179, -89, -1), radians(9e5, 9e5, 9e5)
	s.PositionCov[0].Y = -1e11
	enc, buf := NewEncoder(math.Inf(1)), make([]byte, 0, MaxBytes)
	if allocs := testing.AllocsPerRun(10, func() { buf = enc.Append(buf[:0], &s, 0, true) }); allocs > 0 || len(buf) != MaxBytes {
		t.Errorf("%g allocations, and %d bytes:\n%s", allocs, len(buf), buf)
	}
}
