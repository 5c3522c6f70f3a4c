package aid

import (
	"math"
	"testing"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sensor"
)

func dvlModel(r *rig) Model {
	a := &DVL{leverBody: leverBody, directionBody: geo.Vec3{X: 0.4, Y: -0.3, Z: 0.8}.Unit()}
	a.addStates(r.Filter(), &DVLErrors{Scale: Estimate{0.02, 0.01}, LagS: Estimate{0.04, 0.1}})
	return a
}

func depthModel(r *rig) Model {
	return &Depth{leverBody: leverBody, surface: r.Filter().MustAdd(ekf.Prior{Name: "surface", Size: 1})}
}

func lblModel(r *rig) Model {
	return &LBL{
		beaconECEF: home.ECEF().Add(geo.Vec3{X: 30, Y: 50, Z: -20}), reply: clock.Time(0).Add(clock.Seconds(0.7)),
		slowness: r.Filter().MustAdd(ekf.Prior{Name: "sound", Size: 1}),
	}
}

func sensed(r *rig, states int) sensedAngle {
	return sensedAngle{
		lasting:   r.Filter().MustAdd(ekf.Prior{Name: "sensor", Size: states}),
		ecefToNED: homeToNED, mount: geo.Exp(geo.Vec3{X: 0.3, Z: -0.5}).Mat(),
	}
}

func sensedTiltModel(r *rig) Model {
	return &sensedTilt{sensedAngle: sensed(r, 2), downSensor: geo.Vec3{X: 0.2, Y: -0.1, Z: 1}.Unit()}
}

func sensedYawModel(r *rig) Model { return &sensedYaw{sensedAngle: sensed(r, 1), measured: 0.3} }

func TestTheWakeTakesUpLaterCorrections(t *testing.T) {
	r := newRig(imu.Spec{})
	var a LBL
	for range 10 {
		a.Follow(r, r.m, r.Time, &sensor.LBLRig{})
		r.run(WakeEveryS)
	}
	// It turns out to be 5 m further north, and to have been going east at 1 m/s.
	for i, d := range homeToNED.ApplyT(geo.Vec3{X: 5}).Array() {
		nudge(r, r.Position.Index()+i, d)
		nudge(r, r.Velocity.Index()+i, homeToNED[1].Array()[i])
	}
	then := a.wake.at(r.Time.Add(clock.Seconds(-1.3)), r.Time, r.PosECEF, geo.Vec3{}, r.Drift())
	near(t, "error", homeToNED.Apply(then.Sub(home.ECEF())).Sub(geo.Vec3{X: 5, Y: -1.3}).Norm(), 0, 1e-3)
}

func TestSoundingsFindTheVehicle(t *testing.T) {
	rectangle := []geo.Vec3{{}, {X: 100}, {X: 100, Y: 80}, {Y: 80}}
	for name, c := range map[string]struct {
		beacons       []geo.Vec3
		at            geo.Vec3
		depthM, echoM float64
		found         bool
	}{
		"above the bottom": {rectangle, geo.Vec3{X: 30, Y: 20, Z: -25}, 10, 0, true},
		"under buoys":      {rectangle, geo.Vec3{X: 30, Y: 20, Z: 125}, 127, 0, true},
		"outside three":    {rectangle[:3], geo.Vec3{X: -40, Y: 120, Z: -50}, 10, 0, true},
		"with an echo":     {rectangle, geo.Vec3{X: 30, Y: 20, Z: -25}, 10, 60, false},
		"two":              {rectangle[:2], geo.Vec3{X: 30, Y: 20, Z: -25}, 10, 0, false},
		"in a line":        {[]geo.Vec3{{}, {X: 50}, {X: 100}}, geo.Vec3{X: 30, Y: 20, Z: -25}, 10, 0, false},
	} {
		var declared sensor.LBLRig
		for i, b := range c.beacons {
			at, _ := geo.Locate(home.ECEF().Add(homeToNED.ApplyT(b)))
			declared.Transponders = append(declared.Transponders, sensor.Beacon{ID: i + 1, Position: at, DelayS: 0.25})
		}
		var s Soundings
		var at geo.Geodetic
		var found bool
		s.NoteDepth(c.depthM)
		for i, b := range c.beacons {
			r := sensor.Reading{Kind: sensor.LBL}
			r.Set(sensor.Transponder, float64(i+1))
			r.Set(sensor.TravelTime, 0.25+(b.Sub(c.at).Norm()+c.echoM*math.Max(0, float64(i-2)))/750)
			at, _, found = s.Add(&r, &declared)
		}
		if found != c.found {
			t.Errorf("%s: found is %v", name, found)
		} else if found {
			near(t, name, homeToNED.Apply(at.ECEF().Sub(home.ECEF())).Sub(c.at).Norm(), 0, 0.05)
		}
	}
}
