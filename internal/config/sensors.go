package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"navd/internal/geo"
	"navd/internal/sensor"
)

const (
	minBeamTiltDeg, maxBeamTiltDeg = 1, 89
	minSoundMPerS, maxSoundMPerS   = 200, 2000 // from cold air to brine
	maxTransponders                = 256
	maxTransponderDelayS           = 10

	exampleTransponder = `{ id = 1, position = [32.7, -117.2, -60.0], delay = 0.05 }`
)

// sensorKeys has the tables of the sensors that send readings.
func sensorKeys(r *sensor.Rig) keys {
	return keys{
		"dvl.lever_arm":     func(v value) { r.DVL.LeverBody = v.offset() },
		"dvl.mount":         func(v value) { r.DVL.Mount = v.euler() },
		"dvl.beam_tilt":     func(v value) { r.DVL.BeamTiltRad = v.number(minBeamTiltDeg, maxBeamTiltDeg, "degrees") * geo.Degree },
		"dvl.beam_azimuths": func(v value) { r.DVL.BeamAzimuthsRad = v.azimuths() },

		"depth.lever_arm": func(v value) { r.Depth.LeverBody = v.offset() },
		"heading.mount":   func(v value) { r.Heading.MountRad = v.bearing() },
		"attitude.mount":  func(v value) { r.Attitude.Mount = v.euler() },

		"lbl.lever_arm":    func(v value) { r.LBL.LeverBody = v.offset() },
		"lbl.sound_speed":  func(v value) { r.LBL.SoundMPerS = v.number(minSoundMPerS, maxSoundMPerS, "m/s") },
		"lbl.transponders": func(v value) { r.LBL.Transponders = v.transponders() },

		"pose.lever_arm": func(v value) { r.Pose.LeverBody = v.offset() },
		"pose.mount":     func(v value) { r.Pose.Mount = v.euler() },
		"pose.frame":     func(v value) { r.Pose.ZUp = v.choice("frd", "flu") == 1 },
		"pose.origin":    func(v value) { r.Pose.Origin = new(v.geodetic()) },
		"pose.yaw":       func(v value) { r.Pose.YawRad = v.bearing() },
	}
}

func (v value) bearing() float64 { return v.number(-360, 360, "degrees") * geo.Degree }

func (v value) azimuths() (azimuthsRad [4]float64) {
	items, _ := v.items()
	if len(items) != len(azimuthsRad) {
		v.expected("four angles, such as [45, 135, 225, 315]")
		return azimuthsRad
	}
	for i, item := range items {
		if azimuthsRad[i] = item.bearing(); slices.Contains(azimuthsRad[:i], azimuthsRad[i]) {
			item.fail("an earlier beam points the same way: give each its own azimuth")
		}
	}
	return azimuthsRad
}

func (v value) transponders() (beacons []sensor.Beacon) {
	items, ok := v.items()
	if !ok {
		v.expected("a list such as [" + exampleTransponder + "]")
	}
	if len(items) > maxTransponders {
		v.fail("%d transponders are more than the limit of %d", len(items), maxTransponders)
		return nil
	}
	for _, item := range items {
		b := item.transponder()
		if slices.ContainsFunc(beacons, func(other sensor.Beacon) bool { return other.ID == b.ID }) {
			item.fail("an earlier transponder has the id %d: give each its own", b.ID)
		}
		beacons = append(beacons, b)
	}
	return beacons
}

func (v value) transponder() (b sensor.Beacon) {
	ids := sensor.LBL.Spec().Columns[sensor.Transponder]
	var hasID, hasPosition bool
	v.fill(keys{
		"id":       func(v value) { b.ID, hasID = v.integer(ids.Least, ids.Most, "(as in the rows)"), true },
		"position": func(v value) { b.Position, hasPosition = v.geodetic(), true },
		"delay":    func(v value) { b.DelayS = v.number(0, maxTransponderDelayS, "s") },
	}, "")
	if !hasID || !hasPosition {
		v.fail("a transponder needs an id and a position, as in %s", exampleTransponder)
	}
	return b
}

// HasPositionSource reports whether the settings name one. Rows of fixes need no setting, so they may yet come.
func (s Settings) HasPositionSource() bool {
	return s.GNSS.Device != "" || len(s.Sensors.LBL.Transponders) > 0 || s.Sensors.Pose.Origin != nil
}

// checkPoseFrame refuses a direction for a frame that has no place, since it would go unused.
func checkPoseFrame(p sensor.PoseRig, places map[string]string) error {
	if p.Origin == nil && p.YawRad != 0 {
		return &Error{places["pose.yaw"], errors.New("pose.origin is missing: give it with pose.yaw, or leave both out and navd learns them")}
	}
	return nil
}

// sensors writes the tables that say anything.
func (d *document) sensors(r sensor.Rig) {
	if dvl := r.DVL; dvl != (sensor.DVLRig{}) {
		d.table("dvl")
		d.put("lever_arm", vector(dvl.LeverBody, 1))
		d.put("mount", angles(dvl.Mount))
		d.optional("beam_tilt", exact(dvl.BeamTiltRad, geo.Degree))
		if a := dvl.BeamAzimuthsRad; a != [4]float64{} {
			d.put("beam_azimuths", list(exact(a[0], geo.Degree), exact(a[1], geo.Degree), exact(a[2], geo.Degree), exact(a[3], geo.Degree)))
		}
	}
	if r.Depth != (sensor.DepthRig{}) {
		d.table("depth")
		d.put("lever_arm", vector(r.Depth.LeverBody, 1))
	}
	if r.Heading != (sensor.HeadingRig{}) {
		d.table("heading")
		d.put("mount", exact(r.Heading.MountRad, geo.Degree))
	}
	d.lbl(r.LBL)
	if r.Attitude != (sensor.AttitudeRig{}) {
		d.table("attitude")
		d.put("mount", angles(r.Attitude.Mount))
	}
	if p := r.Pose; p != (sensor.PoseRig{}) {
		d.table("pose")
		d.put("lever_arm", vector(p.LeverBody, 1))
		d.put("mount", angles(p.Mount))
		d.put("frame", map[bool]string{false: `"frd"`, true: `"flu"`}[p.ZUp])
		if p.Origin != nil {
			d.put("origin", position(*p.Origin))
			d.put("yaw", exact(p.YawRad, geo.Degree))
		}
	}
}

func (d *document) lbl(l sensor.LBLRig) {
	if cmp.Or(l.LeverBody.Norm(), l.SoundMPerS) == 0 && len(l.Transponders) == 0 {
		return
	}
	d.table("lbl")
	d.put("lever_arm", vector(l.LeverBody, 1))
	d.optional("sound_speed", exact(l.SoundMPerS, 1))
	d.put("transponders", "[")
	for _, b := range l.Transponders {
		*d = fmt.Appendf(*d, "  { id = %d, position = %s, delay = %s },\n", b.ID, position(b.Position), exact(b.DelayS, 1))
	}
	*d = append(*d, "]\n"...)
}

func angles(e geo.Euler) string {
	return vector(geo.Vec3{X: e.RollRad, Y: e.PitchRad, Z: e.YawRad}, geo.Degree)
}
