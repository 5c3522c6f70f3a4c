package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sensor"
)

const magnetometer, beamPart, transponderPart = "magnetometer", "beam", "transponder"

// part is one of a sensor's beams or transponders.
type part struct {
	name   string
	number int
}

// checkPart reports a fault on a part that is not there.
func (s *Scenario) checkPart(p part) error {
	switch {
	case p.name == beamPart && !s.DVL.Beams:
		return errors.New("a fault loses a beam, but the DVL reports no beams: choose a scenario where it does")
	case p.name == beamPart && (p.number < 1 || p.number > 4):
		return fmt.Errorf("a fault loses beam %d: the beams are 1 to 4", p.number)
	case p.name == transponderPart && !slices.ContainsFunc(s.LBL.Rig.Transponders, func(b sensor.Beacon) bool { return b.ID == p.number }):
		return fmt.Errorf("an echo is of transponder %d: name one of the scenario's %d", p.number, len(s.LBL.Rig.Transponders))
	}
	return nil
}

// Lacks names the sensor that a fault acts on, if that is a magnetometer or a sensor.Kind which
// the scenario does not have. Otherwise it returns "".
func (s *Scenario) Lacks(f *Fault) string {
	lacks := f.needs == magnetometer && s.IMU.Mag.RateHz == 0
	for kind, t := range s.timings() {
		lacks = lacks || f.needs == sensor.Kind(kind).String() && t.RateHz == 0
	}
	if lacks {
		return f.needs
	}
	return ""
}

func readingFault(startS, lengthS float64, kind sensor.Kind, change func(*sensor.Reading)) Fault {
	return Fault{StartS: startS, LengthS: lengthS, needs: kind.String(), Effect: func(e *engine.Event) bool {
		if e.Kind == engine.KindReading && e.Reading.Kind == kind {
			change(&e.Reading)
		}
		return true
	}}
}

// Silence withholds a sensor's readings.
func Silence(startS, lengthS float64, kind sensor.Kind) Fault {
	return Fault{StartS: startS, LengthS: lengthS, needs: kind.String(), Effect: func(e *engine.Event) bool {
		return e.Kind != engine.KindReading || e.Reading.Kind != kind
	}}
}

// LostBottom makes the DVL's readings empty.
func LostBottom(startS, lengthS float64) Fault {
	return readingFault(startS, lengthS, sensor.DVL, func(r *sensor.Reading) { *r = sensor.Reading{Time: r.Time, Kind: r.Kind} })
}

// LostBeam takes a beam, from 1 to 4, out of the DVL's readings.
func LostBeam(startS, lengthS float64, beam int) Fault {
	f := readingFault(startS, lengthS, sensor.DVL, func(r *sensor.Reading) {
		forget(r, sensor.DVLBeam+beam-1)
	})
	f.part = part{beamPart, beam}
	return f
}

// Echo makes a transponder's replies come by a longer way, as off the surface, at 1500 m/s.
func Echo(startS, lengthS float64, transponder int, detourM float64) Fault {
	f := readingFault(startS, lengthS, sensor.LBL, func(*sensor.Reading) {})
	f.part, f.echoS = part{transponderPart, transponder}, math.Abs(detourM)/nominalSoundMPerS
	return f
}

// FlippedHeading turns the heading by half a turn, as when the antennas are swapped.
func FlippedHeading(startS, lengthS float64) Fault {
	return readingFault(startS, lengthS, sensor.Heading, func(r *sensor.Reading) {
		r.Values[sensor.Yaw] = geo.WrapAngle(r.Values[sensor.Yaw] + math.Pi)
	})
}

// PoseJump turns the poses about their frame's z axis and then moves them, as a loop closure does.
func PoseJump(startS, lengthS float64, byM geo.Vec3, yawRad float64) Fault {
	return readingFault(startS, lengthS, sensor.Pose, func(r *sensor.Reading) {
		move := func(first int, by geo.Vec3) {
			if v := (*[3]float64)(r.Values[first:]); r.Has(first) {
				*v = aboutZ(geo.FromArray(*v), yawRad).Add(by).Array()
			}
		}
		move(sensor.PosePosition, byM)
		move(sensor.PoseVelocity, geo.Vec3{})
		if yaw := sensor.PoseAngles + 2; r.Has(yaw) {
			r.Values[yaw] = geo.WrapAngle(r.Values[yaw] + yawRad)
		}
	})
}

func magFault(startS, lengthS float64, change func(*imu.Sample)) Fault {
	return Fault{StartS: startS, LengthS: lengthS, needs: magnetometer, Effect: func(e *engine.Event) bool {
		if e.Kind == engine.KindIMU && e.IMU.HasMag {
			change(&e.IMU)
		}
		return true
	}}
}

// Magnet adds a field that turns with the body.
func Magnet(startS, lengthS float64, bodyMicroT geo.Vec3) Fault {
	return magFault(startS, lengthS, func(s *imu.Sample) { s.MagMicroT = s.MagMicroT.Add(bodyMicroT) })
}

// MagAnomaly adds a field that is fixed to the Earth, as that of steel nearby.
func MagAnomaly(startS, lengthS float64, microT geo.NED) Fault {
	f := magFault(startS, lengthS, func(*imu.Sample) {})
	f.fieldNED = microT.Vec()
	return f
}

// MagClip saturates the magnetometer: it limits what each axis reports.
func MagClip(startS, lengthS, limitMicroT float64) Fault {
	return magFault(startS, lengthS, func(s *imu.Sample) {
		s.MagMicroT = s.MagMicroT.Min(geo.Splat(limitMicroT)).Max(geo.Splat(-limitMicroT))
	})
}

// MagHole takes the field out of the IMU's samples.
func MagHole(startS, lengthS float64) Fault {
	return magFault(startS, lengthS, func(s *imu.Sample) { s.MagMicroT, s.HasMag = geo.Vec3{}, false })
}

func sensorFaultKinds() []faultKind {
	vec := func(v []float64) geo.Vec3 { return geo.Vec3{X: v[0], Y: v[1], Z: v[2]} }
	kinds := []faultKind{
		{"lost-bottom", nil, func([]float64) Fault { return LostBottom(0, 0) }},
		{"lost-beam", []string{"BEAM"}, func(v []float64) Fault { return LostBeam(0, 0, whole(v[0])) }},
		{"echo", []string{"TRANSPONDER", "METRES"}, func(v []float64) Fault { return Echo(0, 0, whole(v[0]), v[1]) }},
		{"heading-flip", nil, func([]float64) Fault { return FlippedHeading(0, 0) }},
		{"pose-jump", []string{"X", "Y", "Z", "DEGREES"}, func(v []float64) Fault { return PoseJump(0, 0, vec(v), v[3]*deg) }},
		{"magnet", []string{"X", "Y", "Z"}, func(v []float64) Fault { return Magnet(0, 0, vec(v)) }},
		{"mag-anomaly", []string{"NORTH", "EAST", "DOWN"}, func(v []float64) Fault { return MagAnomaly(0, 0, geo.AsNED(vec(v))) }},
		{"mag-clip", []string{"LIMIT"}, func(v []float64) Fault { return MagClip(0, 0, math.Abs(v[0])) }},
		{"mag-hole", nil, func([]float64) Fault { return MagHole(0, 0) }},
	}
	for kind := range sensor.Kinds {
		kinds = append(kinds, faultKind{kind.String() + "-hole", nil, func([]float64) Fault { return Silence(0, 0, kind) }})
	}
	return kinds
}
