// Package orbit computes where a satellite is and what its clock reads from a broadcast
// ephemeris (Farrell, appendix C), and keeps ephemerides to choose from.
package orbit

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// State is a satellite at one instant, in the ECEF axes of that instant.
type State struct {
	PosECEF, VelECEF geo.Vec3

	// ClockS is how far its clock is ahead, with relativity and without group delay.
	ClockS, ClockRate float64
}

// earth holds the values with which a system fits its orbits. They are not all WGS-84's.
type earth struct{ gm, rateRadPerS float64 }

var earths = [gnss.Systems]earth{
	gnss.GPS:     {3.986005e14, 7.2921151467e-5},
	gnss.QZSS:    {3.986005e14, 7.2921151467e-5},
	gnss.Galileo: {3.986004418e14, 7.2921151467e-5},
	gnss.BeiDou:  {3.986004418e14, 7.292115e-5},
}

const (
	// beiDouLag is how far BeiDou's time, and so the start of its week, is behind GPS time.
	beiDouLag = 14 * time.Second

	// The elements of BeiDou's geostationary satellites refer to a plane tilted by this, since
	// an orbit in the equator has no node.
	geoTiltRad = 5 * geo.Degree
)

// At returns the state at a GPS time (Farrell, tables C.2 and C.5).
func At(e *gnss.Ephemeris, t clock.Time) State {
	earth, tk := earths[e.Sat.System], t.SecondsSince(e.Toe)
	a, ecc := e.SqrtA*e.SqrtA, e.Eccentricity
	motion := math.Sqrt(earth.gm/(a*a*a)) + e.DeltaN
	sinE, cosE := math.Sincos(eccentricAnomaly(e.M0+motion*tk, ecc))
	near, minor := 1-ecc*cosE, math.Sqrt(1-ecc*ecc)
	anomalyRate := motion / near

	phi, phiRate := math.Atan2(minor*sinE, cosE-ecc)+e.Perigee, anomalyRate*minor/near
	sin2, cos2 := math.Sincos(2 * phi)
	harmonic := func(s, c float64) (value, rate float64) { return s*sin2 + c*cos2, 2 * phiRate * (s*cos2 - c*sin2) }
	du, duRate := harmonic(e.Cus, e.Cuc)
	dr, drRate := harmonic(e.Crs, e.Crc)
	di, diRate := harmonic(e.Cis, e.Cic)

	r := a*near + dr
	s := State{PosECEF: geo.Vec3{X: r}, VelECEF: geo.Vec3{X: a*ecc*sinE*anomalyRate + drRate}}
	x, z := geo.Vec3{X: 1}, geo.Vec3{Z: 1}
	s.turn(z, phi+du, phiRate+duRate)
	s.turn(x, e.Inclination+di+e.InclinationRate*tk, e.InclinationRate+diRate)
	s.turn(z, e.Node+e.NodeRate*tk-earth.rateRadPerS*toeOfWeekS(e), e.NodeRate)
	if geostationary(e.Sat) {
		s.turn(x, geoTiltRad, 0)
	}
	s.turn(z, -earth.rateRadPerS*tk, -earth.rateRadPerS)

	tc := t.SecondsSince(e.Toc)
	relativity := -2 * math.Sqrt(earth.gm) / (gnss.LightMPerS * gnss.LightMPerS) * ecc * e.SqrtA
	s.ClockS = e.Af0 + tc*(e.Af1+tc*e.Af2) + relativity*sinE
	s.ClockRate = e.Af1 + 2*tc*e.Af2 + relativity*cosE*anomalyRate
	return s
}

// Sending returns the state when a signal left, given the receiver's time tag and the
// pseudorange. The receiver's clock is in both, so its error cancels.
func Sending(e *gnss.Ephemeris, tag clock.Time, rangeM float64) State {
	bySatellite := tag.Add(clock.Seconds(-rangeM / gnss.LightMPerS))
	tc := bySatellite.SecondsSince(e.Toc)
	// Relativity is left out of this step: in its 50 ns a satellite moves 0.2 mm.
	return At(e, bySatellite.Add(clock.Seconds(-e.Af0-tc*(e.Af1+tc*e.Af2))))
}

// SeenFrom returns the state in the ECEF axes of the time at which its signal reaches an
// antenna. The Earth turns for the true time of travel, which a pseudorange does not give.
func (s State) SeenFrom(antennaECEF geo.Vec3) State {
	travelS := s.PosECEF.Sub(antennaECEF).Norm() / gnss.LightMPerS
	s.turn(geo.Vec3{Z: 1}, -geo.EarthRateRadPerS*travelS, 0)
	return s
}

// turn rotates the satellite about a unit axis, by an angle that changes at a rate.
func (s *State) turn(axis geo.Vec3, rad, radPerS float64) {
	q := geo.Exp(axis.Scale(rad))
	s.PosECEF = q.Apply(s.PosECEF)
	s.VelECEF = q.Apply(s.VelECEF).AddScaled(radPerS, axis.Cross(s.PosECEF))
}

// eccentricAnomaly solves Kepler's equation by Newton's method.
func eccentricAnomaly(mean, eccentricity float64) float64 {
	anomaly := mean
	for range 20 {
		sin, cos := math.Sincos(anomaly)
		step := (anomaly - eccentricity*sin - mean) / (1 - eccentricity*cos)
		if anomaly -= step; math.Abs(step) < 1e-13 {
			break
		}
	}
	return anomaly
}

func toeOfWeekS(e *gnss.Ephemeris) float64 {
	toe := e.Toe
	if e.Sat.System == gnss.BeiDou {
		toe = toe.Add(-beiDouLag)
	}
	_, ofWeek := toe.Week()
	return ofWeek.Seconds()
}

func geostationary(s gnss.Sat) bool { return s.System == gnss.BeiDou && (s.PRN <= 5 || s.PRN >= 59) }
