package sim

import (
	"math"

	"navd/internal/geo"
)

// motion drapes a flat path on the Earth. The flat position is taken for the
// stereographic image of the ellipsoid's normal, and the flat axes are tipped to
// follow that normal. Neither latitude nor longitude appears, so there is no pole
// and no seam; lengths shrink by (distance/2R)², which is 6e-5 at 100 km.
type motion struct {
	track                     track
	originToECEF              geo.Mat3
	heightM                   float64
	northRadiusM, eastRadiusM float64
	bodyToVehicle             geo.Mat3
	axleVehicle, axleStartNED geo.Vec3 // from the IMU
	masses                    []Mass
}

func newMotion(s *Scenario) *motion {
	sinLat := math.Sin(s.Origin.LatRad)
	w2 := 1 - geo.Eccentricity2*sinLat*sinLat
	primeVertical := geo.SemiMajorM / math.Sqrt(w2)
	return &motion{
		track:         newTrack(&s.Path),
		originToECEF:  s.Origin.ECEFToNED().T(),
		heightM:       s.Origin.HeightM,
		northRadiusM:  primeVertical*(1-geo.Eccentricity2)/w2 + s.Origin.HeightM,
		eastRadiusM:   primeVertical + s.Origin.HeightM,
		bodyToVehicle: s.IMU.Mount.BodyToNED().Mat(),
		axleVehicle:   s.AxleVehicle,
		masses:        s.Masses,
		axleStartNED:  geo.Euler{YawRad: s.Path.HeadingRad}.BodyToNED().Mat().Apply(s.AxleVehicle),
	}
}

// state is the IMU's motion relative to the Earth.
type state struct {
	posECEF    vecJet
	bodyToECEF geo.Mat3
	rateBody   geo.Vec3 // rad/s
}

// at returns the state t seconds after the start.
func (m *motion) at(t float64) state {
	p := m.track.at(t)
	if m.axleVehicle != (geo.Vec3{}) {
		p.shift(m.axleVehicle.Scale(-1), m.axleStartNED)
	}

	// (a, b, 0) is the Gibbs vector that tips the origin's axes to level here.
	a, b := p.east.scale(0.5/m.eastRadiusM), p.north.scale(-0.5/m.northRadiusM)
	k := a.mul(a).add(b.mul(b)).plus(1).inverse().scale(2)
	up := join(b.mul(k).scale(-1), a.mul(k), k.scale(-1).plus(1))
	up = vecJet{m.originToECEF.Apply(up.v), m.originToECEF.Apply(up.d), m.originToECEF.Apply(up.dd)}
	levelToOrigin := geo.Quat{W: 1, X: a.v, Y: b.v}.Normalized().Mat()
	rateLevel := geo.Vec3{X: a.d, Y: b.d, Z: b.v*a.d - a.v*b.d}.Scale(k.v)

	x, y, z := up.split()
	primeVertical := z.mul(z).scale(-geo.Eccentricity2).plus(1).inverseSqrt().scale(geo.SemiMajorM)
	toAxis := primeVertical.add(p.down.scale(-1)).plus(m.heightM)
	toEquator := toAxis.add(primeVertical.scale(-geo.Eccentricity2))

	vehicleToLevel, rateVehicle := p.attitude()
	return state{
		posECEF:    join(x.mul(toAxis), y.mul(toAxis), z.mul(toEquator)),
		bodyToECEF: m.originToECEF.Mul(levelToOrigin).Mul(vehicleToLevel).Mul(m.bodyToVehicle),
		rateBody:   m.bodyToVehicle.ApplyT(rateVehicle.Add(vehicleToLevel.ApplyT(rateLevel))),
	}
}

// attitude returns the vehicle's rotation into the flat axes, and its rate in its own.
func (p *pose) attitude() (vehicleToLevel geo.Mat3, rate geo.Vec3) {
	sr, cr := math.Sincos(p.roll.v)
	sp, cp := math.Sincos(p.pitch.v)
	sy, cy := math.Sincos(p.yaw.v)
	vehicleToLevel = geo.Mat3{
		{X: cp * cy, Y: sr*sp*cy - cr*sy, Z: cr*sp*cy + sr*sy},
		{X: cp * sy, Y: sr*sp*sy + cr*cy, Z: cr*sp*sy - sr*cy},
		{X: -sp, Y: sr * cp, Z: cr * cp},
	}
	return vehicleToLevel, vehicleToLevel[2].Scale(p.yaw.d).Add(geo.Vec3{X: p.roll.d, Y: cr * p.pitch.d, Z: -sr * p.pitch.d})
}

// point returns the position and velocity of a point that is fixed to the IMU.
func (s *state) point(offsetBody geo.Vec3) (posECEF, velECEF geo.Vec3) {
	return s.posECEF.v.Add(s.bodyToECEF.Apply(offsetBody)), s.posECEF.d.Add(s.bodyToECEF.Apply(s.rateBody.Cross(offsetBody)))
}

// heightM returns the ellipsoidal height of a point that is fixed to the IMU.
func (s *state) heightM(offsetBody geo.Vec3) float64 {
	posECEF, _ := s.point(offsetBody)
	place, _ := geo.Locate(posECEF)
	return place.HeightM
}

func (s *state) bodyToNED() geo.Mat3 {
	_, ecefToNED := geo.Locate(s.posECEF.v)
	return ecefToNED.Mul(s.bodyToECEF)
}

// reading is a value for each of an IMU's six axes, in m/s² and rad/s.
type reading struct{ accel, gyro geo.Vec3 }

func (r reading) addScaled(s float64, b reading) reading {
	return reading{r.accel.AddScaled(s, b.accel), r.gyro.AddScaled(s, b.gyro)}
}

func (r reading) times(b reading) reading {
	return reading{r.accel.Times(b.accel), r.gyro.Times(b.gyro)}
}

// sensed returns the specific force and the rate relative to the stars.
func (s *state) sensed() reading {
	earthRate := geo.Vec3{Z: geo.EarthRateRadPerS}
	force := s.posECEF.dd.AddScaled(2, earthRate.Cross(s.posECEF.d)).Sub(normalGravity(s.posECEF.v))
	return reading{s.bodyToECEF.ApplyT(force), s.rateBody.Add(s.bodyToECEF.ApplyT(earthRate))}
}

// panelS is the longest interval for two-point Gauss quadrature, whose error for
// motion at 2 Hz is then 1e-7 of the amplitude. It lets 100 Hz pass as one panel.
const panelS = 0.011

// meanSensed returns what a perfect IMU reports for an interval.
func (m *motion) meanSensed(fromS, toS float64) (mean reading) {
	panels := math.Ceil((toS - fromS) / panelS)
	h := (toS - fromS) / panels
	var posECEF geo.Vec3 // the means, for the masses: their field hardly changes within a sample
	var bodyToECEF geo.Mat3
	for i := range int(panels) {
		for _, side := range [...]float64{-1, 1} {
			s := m.at(fromS + h*(float64(i)+0.5+side/math.Sqrt(12)))
			mean = mean.addScaled(0.5/panels, s.sensed())
			if m.masses != nil {
				posECEF, bodyToECEF = posECEF.AddScaled(0.5/panels, s.posECEF.v), bodyToECEF.AddScaled(0.5/panels, s.bodyToECEF)
			}
		}
	}
	mean.accel = mean.accel.Sub(bodyToECEF.ApplyT(attraction(m.masses, posECEF)))
	return mean
}
