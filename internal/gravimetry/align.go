package gravimetry

import (
	"errors"
	"math"

	"navd/internal/align"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

const (
	// compassS is how much of the first rest finds north. The filter then uses all of it.
	compassS = 600.0

	// compassLimitRad is the worst heading from the Earth's turn that the filter starts on, and
	// the doubt of one from motion.
	compassLimitRad = 5 * geo.Degree

	// leadS is how long before the vehicle leaves the engine is started, to find its tilt and biases.
	leadS = 60.0
)

// align finds the state at the first sample: by gyro-compassing if the gyros can, and otherwise
// from the heading that the engine finds in motion.
func (s *survey) align() error {
	place := s.fixes[0].Position
	var compass align.Gyrocompass
	var exact mech.Triad
	var meanAccel, meanGyro geo.Vec3
	turned, last := geo.NoRotation(), min(s.sampleAt(s.leaves), int(compassS/s.periodS))
	for i := 1; i <= last; i++ {
		iv := s.interval(i)
		compass.Add(&iv, &exact, &exact)
		turned = turned.Mul(geo.Exp(iv.Gyro.Scale(iv.End.SecondsSince(iv.Start))))
		meanAccel, meanGyro = meanAccel.AddScaled(1/float64(last), iv.Accel), meanGyro.AddScaled(1/float64(last), iv.Gyro)
	}
	if g := meanAccel.Norm(); math.Abs(g/geo.StandardGravity-1) > 0.1 {
		return errors.New("at rest the accelerometers do not show 9.8 m/s²: check their unit")
	}
	s.start.Time = s.samples[0].time
	nedToECEF, bearing := place.ECEFToNED().T().Quat(), compass.Bearing(place.LatRad)
	s.headingRad = bearing.SigmaRad + s.spec.Gyro.Bias/(geo.EarthRateRadPerS*math.Cos(place.LatRad))
	if s.headingRad < compassLimitRad && math.Abs(bearing.RateShare-1) < looser*compassLimitRad {
		earth := geo.Exp(geo.EarthRateECEF().Scale(s.samples[last].time.SecondsSince(s.start.Time)))
		s.start.BodyToECEF = earth.Mul(nedToECEF).Mul(bearing.BodyToNED).Mul(turned.Inverse()).Normalized()
		s.headingRad = min(looser*s.headingRad, compassLimitRad)
	} else {
		bodyToNED, err := s.alignInMotion(meanGyro)
		if err != nil {
			return err
		}
		// Only the heading has come through the turn; the tilt is that at rest.
		lean := bodyToNED.Apply(meanAccel.Unit()).Cross(geo.Vec3{Z: -1})
		s.start.BodyToECEF, s.headingRad = nedToECEF.Mul(geo.Exp(lean)).Mul(bodyToNED).Normalized(), compassLimitRad
		s.start.Gyro.Bias = meanGyro.Sub(s.start.BodyToECEF.Inverse().Apply(geo.EarthRateECEF()))
	}
	s.start.PosECEF = place.ECEF().Sub(s.start.BodyToECEF.Apply(s.Rig.AntennaBody))
	return nil
}

// alignInMotion runs the engine until it knows its heading, and takes off the turn since the rest.
func (s *survey) alignInMotion(restGyro geo.Vec3) (bodyToNED geo.Quat, err error) {
	e, turned, fixes := engine.New(s.Rig), geo.NoRotation(), s.fixes
	first := s.sampleAt(s.leaves) - int(leadS/s.periodS)
	for i := max(first, 1); i < len(s.samples); i++ {
		m, iv := &s.samples[i], s.interval(i)
		for ; len(fixes) > 0 && fixes[0].Time <= m.time; fixes = fixes[1:] {
			if fixes[0].Time > iv.Start {
				e.Step(&engine.Event{Kind: engine.KindFix, Fix: fixes[0]})
			}
		}
		turned = turned.Mul(geo.Exp(iv.Gyro.Sub(restGyro).Scale(iv.End.SecondsSince(iv.Start))))
		row := e.Step(&engine.Event{Kind: engine.KindIMU, IMU: imu.Sample{Time: m.time, AccelMPerS2: m.accel, GyroRadPerS: m.gyro}})
		if row != nil && row.Known.Has(engine.KnownYaw) {
			return row.BodyToNED.Mul(turned.Inverse()), nil
		}
	}
	return bodyToNED, errors.New("the heading cannot be found: the gyros do not see the Earth's turn, and the vehicle never speeds up or turns: check imu.grade, and that the IMU gives 20 samples a second")
}
