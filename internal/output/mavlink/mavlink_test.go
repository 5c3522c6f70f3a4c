package mavlink

import (
	"math"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/testenv/readers"
)

const (
	maxSigmaM = 25
	radPerDeg = math.Pi / 180
	boot      = clock.Mono(5 * time.Second)
)

// whole returns a solution that lacks nothing, level and facing east, where the geoid is 17.16 m up.
func whole() engine.Solution {
	east := geo.Euler{YawRad: math.Pi / 2}
	return engine.Solution{
		Time:     clock.FromWeek(2356, 123456789*time.Millisecond),
		Position: geo.Geodetic{LatRad: 12e-7 * radPerDeg, LonRad: -34e-7 * radPerDeg, HeightM: 100},
		Velocity: geo.NED{N: 3, E: -4, D: 1}, VelocitySigma: geo.NED{N: 0.2, E: 0.3, D: 0.6},
		Attitude: east, BodyToNED: east.BodyToNED(), AttitudeSigma: geo.Euler{RollRad: 0.1, PitchRad: 0.2, YawRad: 0.3},
		PositionSigma: geo.NED{N: 3, E: 4, D: 6}, PositionCov: geo.Mat3{{X: 9, Y: 1, Z: 2}, {X: 1, Y: 16, Z: 3}, {X: 2, Y: 3, Z: 36}},
		RateBody: geo.Vec3{X: 0.01, Y: -0.02, Z: 0.03}, Resets: 258,
		Known: ^engine.Known(0), Mode: engine.ModeAided, Fix: gnss.Fixed, Satellites: 9,
	}
}

type fields map[string][]float64

// expect compares whole numbers exactly, and the others as closely as a float32 allows.
func expect(t *testing.T, what string, p readers.Packet, want fields) {
	t.Helper()
	same := func(got, want float64) bool {
		return math.Abs(got-want) < 2e-5 || math.IsNaN(got) && math.IsNaN(want)
	}
	for name, values := range want {
		if got := p.Values(name); !slices.EqualFunc(got, values, same) {
			t.Errorf("%s: %s %s is %v, want %v", what, p.Name, name, got, values)
		}
	}
}

func TestNodeMavlinkGivesBackEveryField(t *testing.T) {
	enc, s := NewEncoder(maxSigmaM), whole()
	stream := enc.Append(nil, &s, boot, true)
	const equatorM, meridianM = 6378137 + 100, 6335439.327 + 100 // radii of curvature
	s.Position.LatRad += 10 / meridianM
	s.Position.LonRad -= 20.0 / equatorM
	s.Position.HeightM += 2
	packets := readers.MAVLink(t, enc.Append(stream, &s, boot.Add(time.Millisecond), true))
	var names []string
	for i, p := range packets {
		if names = append(names, p.Name); p.Protocol != "MAV_V2" || p.Seq != i || p.SysID != 1 || p.CompID != 220 {
			t.Errorf("packet %d is %+v", i, p)
		}
	}
	if !slices.Equal(names, []string{"HEARTBEAT", "GPS_INPUT", "ODOMETRY", "GPS_INPUT", "ODOMETRY"}) {
		t.Fatal(names)
	}
	nan := math.NaN()
	for i, want := range []fields{
		{"type": {41}, "autopilot": {8}, "base_mode": {0}, "custom_mode": {0}, "system_status": {4}, "mavlink_version": {3}},
		{
			"time_usec": {5e6}, "gps_id": {0}, "ignore_flags": {0}, "time_week": {2356}, "time_week_ms": {123456789},
			"fix_type": {6}, "lat": {12}, "lon": {-34}, "alt": {82.84}, "hdop": {2.5}, "vdop": {3}, "vn": {3}, "ve": {-4}, "vd": {1},
			"speed_accuracy": {0.7}, "horiz_accuracy": {5}, "vert_accuracy": {6}, "satellites_visible": {9}, "yaw": {9000},
		},
		{
			"time_usec": {5e6}, "frame_id": {20}, "child_frame_id": {12}, "reset_counter": {2}, "estimator_type": {0}, "quality": {0},
			"x": {0}, "y": {0}, "z": {0}, "q": {math.Sqrt(0.5), 0, 0, math.Sqrt(0.5)},
			"vx": {-4}, "vy": {-3}, "vz": {1}, "rollspeed": {0.01}, "pitchspeed": {-0.02}, "yawspeed": {0.03},
			"pose_covariance":     {9, 1, 2, 0, 0, 0, 16, 3, 0, 0, 0, 36, 0, 0, 0, 0.01, 0, 0, 0.04, 0, 0.09},
			"velocity_covariance": {0.09, 0, 0, 0, 0, 0, 0.04, 0, 0, 0, 0, 0.36, 0, 0, 0, nan, 0, 0, nan, 0, nan},
		},
	} {
		if expect(t, "first row", packets[i], want); len(want) != len(packets[i].Fields) {
			t.Errorf("%s has fields that are not checked", names[i])
		}
	}
	expect(t, "second row", packets[4], fields{"time_usec": {5001e3}, "x": {10}, "y": {-20}, "z": {-2}})
}

func TestWhatIsUnknownOrHasDriftedIsNotOffered(t *testing.T) {
	type solution = engine.Solution
	noFix := fields{"fix_type": {1}, "lat": {0}, "lon": {0}, "alt": {0}, "vn": {0}, "hdop": {65535}, "ignore_flags": {255}, "yaw": {9000}}
	cases := []struct {
		name     string
		change   func(*solution)
		want     fields
		odometry bool
	}{
		{"no GPS time", func(s *solution) { s.Time = 1 << 50 }, fields{"time_week": {0}, "time_week_ms": {0}, "fix_type": {6}}, true},
		{"week carries", func(s *solution) { s.Time = clock.FromWeek(2357, 0) - 1000 }, fields{"time_week": {2357}, "time_week_ms": {0}}, true},
		{"at the limit", func(s *solution) { s.PositionSigma = geo.NED{N: 15, E: 20, D: 1} }, fields{"fix_type": {6}}, true},
		{"beyond it", func(s *solution) { s.PositionSigma = geo.NED{N: 15, E: 20.01, D: 1} }, noFix, false},
		{"no position", func(s *solution) { s.Known &^= engine.KnownHorizontal }, noFix, false},
		{"coasting", func(s *solution) { s.Mode, s.Fix, s.Satellites = engine.ModeCoasting, gnss.None, 0 }, fields{"fix_type": {3}, "satellites_visible": {255}}, true},
		{"DGNSS", func(s *solution) { s.Fix = gnss.DGNSS }, fields{"fix_type": {4}}, true},
		{"float", func(s *solution) { s.Fix = gnss.Float }, fields{"fix_type": {5}}, true},
		{"2D", func(s *solution) { s.Known &^= engine.KnownHeight | engine.KnownVelocityDown }, fields{"fix_type": {2}, "alt": {0}, "ignore_flags": {1 + 4 + 16 + 128}}, false},
		{"bare receiver", func(s *solution) {
			s.Known, s.PositionSigma = engine.KnownHorizontal|engine.KnownHeight, geo.NED{}
		}, fields{"fix_type": {6}, "ignore_flags": {254}, "yaw": {0}}, false},
		{"no heading", func(s *solution) { s.Known &^= engine.KnownYaw }, fields{"yaw": {0}}, false},
		{"north", func(s *solution) { s.Attitude.YawRad = 1e-5 }, fields{"yaw": {36000}}, true},
		{"west of north", func(s *solution) { s.Attitude.YawRad = -0.01 * radPerDeg }, fields{"yaw": {35999}}, true},
		{"past 180°", func(s *solution) { s.Position.LonRad = 350 * radPerDeg }, fields{"lon": {-10e7}}, true},
	}
	var stream []byte
	for _, c := range cases {
		s := whole()
		c.change(&s)
		stream = NewEncoder(maxSigmaM).Append(stream, &s, boot, c.name != "no GPS time")
	}
	var rows [][]readers.Packet
	for _, p := range readers.MAVLink(t, stream) {
		if p.Name == "HEARTBEAT" {
			rows = append(rows, nil)
		} else {
			rows[len(rows)-1] = append(rows[len(rows)-1], p)
		}
	}
	for i, c := range cases {
		if expect(t, c.name, rows[i][0], c.want); (len(rows[i]) == 2) != c.odometry {
			t.Errorf("%s: ODOMETRY should be sent: %v", c.name, c.odometry)
		}
	}
}

func TestHeartbeatComesOnceASecond(t *testing.T) {
	for _, hz := range []int{1, 2, 3, 7, 200} {
		enc, beats := NewEncoder(maxSigmaM), 0
		for i := range 100 * hz {
			jitter := time.Duration(i%3) * -time.Millisecond
			if enc.beats(boot.Add(time.Duration(i)*time.Second/time.Duration(hz) + jitter)) {
				beats++
			}
		}
		if beats < 100 || beats > 101 {
			t.Errorf("%d beats in 100 s at %d Hz", beats, hz)
		}
		if late := boot.Add(time.Hour); !enc.beats(late) || enc.beats(late.Add(time.Second/2)) {
			t.Error("a pause must be followed by one beat")
		}
	}
}

func TestARowFitsAndDoesNotAllocate(t *testing.T) {
	enc, s, buf, now := NewEncoder(maxSigmaM), whole(), make([]byte, 0, MaxBytes), boot
	allocs := testing.AllocsPerRun(10, func() {
		now = now.Add(time.Second)
		buf = enc.Append(buf[:0], &s, now, true)
	})
	if trailingZeros := 2; allocs > 0 || len(buf) != MaxBytes-trailingZeros {
		t.Errorf("%g allocations, and %d bytes", allocs, len(buf))
	}
}
