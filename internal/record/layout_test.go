package record

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
)

const everyView = ViewVehicle<<1 - 1

// viewed returns a row's cells by name, having checked that JSON has the same digits.
func viewed(t *testing.T, l Layout, s *engine.Solution) map[string]string {
	t.Helper()
	var object map[string]json.RawMessage
	if err := json.Unmarshal(l.AppendJSON(nil, s, 1, true), &object); err != nil {
		t.Fatal(err)
	}
	split := func(line []byte) []string { return strings.Split(strings.TrimSuffix(string(line), "\n"), ",") }
	names, cells := split(l.AppendHeader(nil)), split(l.AppendCSV(nil, s, 1, true))
	if len(names) != len(cells) || len(names) != len(object) {
		t.Fatalf("%d names, %d cells and %d members", len(names), len(cells), len(object))
	}
	row := map[string]string{}
	for i, name := range names {
		row[name] = cells[i]
		if member := strings.Trim(string(object[name]), `"`); member != cells[i] && (member != "null" || cells[i] != "") {
			t.Errorf("%s is %s in JSON and %q in CSV", name, member, cells[i])
		}
	}
	return row
}

func expectCells(t *testing.T, row map[string]string, pairs string) {
	t.Helper()
	for _, pair := range strings.Fields(pairs) {
		name, want, _ := strings.Cut(pair, "=")
		if got, ok := row[name]; !ok || got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestViews(t *testing.T) {
	origin := geo.Geodetic{LonRad: 10 * geo.Degree, HeightM: 50}
	s := engine.Solution{
		Known:    math.MaxUint16,
		Position: geo.Geodetic{LonRad: origin.LonRad, HeightM: 53}, Velocity: geo.NED{N: 1, E: 2, D: 3},
		BodyToNED:   geo.Quat{W: -1}, // level, facing north
		PositionCov: geo.Mat3{{X: 4, Y: 0.5, Z: -0.25}, {X: 0.5, Y: 9, Z: 1}, {X: -0.25, Y: 1, Z: 1e-20}},
		RateBody:    geo.Vec3{Z: 0.1}, AccelBody: geo.Vec3{Z: -9.8},
		Resets: 1, LastReset: engine.Step{StepNED: geo.NED{N: 5, E: 6, D: 7}, YawRad: -math.Pi / 2},
		Odometry: engine.Odometry{Position: geo.NED{N: 8, E: 9}, BodyToNED: geo.Quat{Z: 1}},
	}
	l := Layout{Views: everyView, Origin: NewOrigin(origin)}
	expectCells(t, viewed(t, l, &s), `qw=1.00000000 qz=0.00000000 gz=0.1000000 az=-9.80000
		cov_nn=4.0000000000 cov_ne=0.5000000000 cov_nd=-0.2500000000 cov_ee=9.0000000000 cov_ed=1.0000000000 cov_dd=0.0000000100
		reset_n=5.0000 reset_e=6.0000 reset_d=7.0000 reset_yaw=-90.0000 origin_lat=0.000000000 origin_lon=10.000000000 origin_h=50.0000
		enu_x=0.0000 enu_z=3.0000 enu_vx=2.0000 enu_vy=1.0000 enu_vz=-3.0000 ned_z=-3.0000 ned_vx=1.0000 ned_qw=1.00000000
		enu_qw=0.70710678 enu_qx=0.00000000 enu_qy=0.00000000 enu_qz=0.70710678 odom_x=8.0000 odom_y=9.0000 odom_qz=1.00000000`)

	// Facing east with the nose 60° up is, to ROS, no yaw and a pitch of −60°.
	s.BodyToNED = geo.Euler{PitchRad: 60 * geo.Degree, YawRad: math.Pi / 2}.BodyToNED()
	expectCells(t, viewed(t, l, &s), "enu_qw=0.86602540 enu_qx=0.00000000 enu_qy=-0.50000000 enu_qz=0.00000000")

	// A quarter of the way round the equator, east is the origin's down, and down its west.
	s.Position, s.BodyToNED = geo.Geodetic{LonRad: 100 * geo.Degree}, geo.NoRotation()
	expectCells(t, viewed(t, l, &s), `enu_x=6378137.0000 enu_y=0.0000 enu_z=-6378187.0000 ned_y=6378137.0000
		ned_vx=1.0000 ned_vy=-3.0000 ned_vz=2.0000 ned_qw=0.70710678 ned_qx=0.70710678`)

	s.Known, s.PositionCov = engine.KnownHorizontal|engine.KnownHeight|engine.KnownTilt, geo.Diag(geo.Vec3{X: 1, Y: 1})
	expectCells(t, viewed(t, l, &s), "qw= enu_qw= enu_vx= gx= odom_x= enu_y=0.0000 cov_ne=0.0000000000 cov_nd= cov_dd=")
}

func TestVehicleView(t *testing.T) {
	l := Layout{Views: ViewVehicle}
	s := engine.Solution{Known: knownAttitude, VehicleAttitude: geo.Euler{RollRad: geo.Degree, PitchRad: -2 * geo.Degree, YawRad: -90 * geo.Degree}}
	expectCells(t, viewed(t, l, &s), "yaw=0.0000 vehicle_roll= vehicle_pitch= vehicle_yaw=")
	s.Known |= engine.KnownVehicle
	expectCells(t, viewed(t, l, &s), "yaw=0.0000 vehicle_roll=1.0000 vehicle_pitch=-2.0000 vehicle_yaw=270.0000")
	s.Known &^= engine.KnownYaw
	expectCells(t, viewed(t, l, &s), "vehicle_pitch=-2.0000 vehicle_yaw=")
}

func TestViewsFollowTheSolutionAndAreEmptyUntilKnown(t *testing.T) {
	own := strings.TrimSpace(string(plain.AppendHeader(nil))) + ",mono,"
	for i, name := range ViewNames() {
		l := Layout{Views: 1 << i}
		added, ok := strings.CutPrefix(string(l.AppendHeader(nil)), own)
		if !ok {
			t.Fatalf("%s: the header is %q", name, added)
		}
		expectCells(t, viewed(t, l, &engine.Solution{}), strings.ReplaceAll(added, ",", "= "))
	}
}
