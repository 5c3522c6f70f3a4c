package engine

import (
	"fmt"
	"math"

	"navd/internal/geo"
	"navd/internal/imu"
)

// NorthVerdict is what has come of gyro-compassing.
type NorthVerdict uint8

// The verdicts.
const (
	NorthUnsought NorthVerdict = iota // it is early, or the heading came another way
	NorthSeeking
	NorthFound
	NorthCoarseGyros
	NorthNoPosition
	NorthPolar
	NorthUnderWay
	NorthWrongRate
)

// North tells of gyro-compassing.
type North struct {
	Verdict NorthVerdict
	Grade   imu.Grade

	BiasRadPerS float64 // the sigma of the gyros' bias, if one is set in place of the grade's
}

// String says it in plain words, and is empty if there is nothing to say.
func (n North) String() string {
	const degPerHour, declined = geo.Degree / 3600, "gyro-compassing declined: "
	setting, biasRadPerS := "imu.gyro_bias_sigma", n.BiasRadPerS
	if biasRadPerS == 0 {
		setting, biasRadPerS = "imu.grade "+n.Grade.String(), n.Grade.Spec().Gyro.Bias
	}
	bias := fmt.Sprintf("the gyro bias of %s, %.4g°/h,", setting, biasRadPerS/degPerHour)
	return [...]string{
		NorthSeeking:     "gyro-compassing: keep the vehicle in one place",
		NorthFound:       "heading found by gyro-compassing",
		NorthCoarseGyros: declined + bias + " hides the Earth's rate of 15°/h; it takes a tactical or navigation grade",
		NorthNoPosition:  "gyro-compassing needs the latitude: give it a fix, or set initial.position",
		NorthPolar: declined + fmt.Sprintf("beyond %.0f° of latitude ", polarRad(biasRadPerS)/geo.Degree) + bias +
			" or a slight motion hides the level part of the Earth's rate",
		NorthUnderWay:  declined + "the vehicle is not known to be at rest",
		NorthWrongRate: declined + "the gyros do not show the Earth's rate; check imu.grade, their unit, and the latitude",
	}[n.Verdict]
}

const (
	// vaguestNorthRad is the most doubt of heading that one navigator can carry.
	vaguestNorthRad = 20 * geo.Degree

	// Beyond highestLatRad a drift of 1 m/s costs most of a degree, however good the gyros.
	highestLatRad = 80 * geo.Degree
)

// polarRad returns the latitude up to which gyros of such a bias can find north: zero if they cannot anywhere.
func polarRad(biasRadPerS float64) float64 {
	return min(highestLatRad, math.Acos(min(1, biasRadPerS/(vaguestNorthRad*geo.EarthRateRadPerS))))
}
