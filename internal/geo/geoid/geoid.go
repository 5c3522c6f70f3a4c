// Package geoid gives the height of mean sea level above the WGS-84 ellipsoid.
//
// The model is EGM96, by the US National Imagery and Mapping Agency, NASA's Goddard Space
// Flight Center and Ohio State University, and is in the public domain. egm96.bin holds
// every second node of the 15′ grid that PROJ distributes (Debian's proj-data).
package geoid

import (
	_ "embed" // for the grid
	"math"
)

//go:generate go run reduce.go /usr/share/proj/egm96_15.gtx egm96.bin

// grid holds centimetres as little-endian int16, in rows from the south pole to the north
// pole, each running east from 180° W.
//
//go:embed egm96.bin
var grid string

const (
	columns = 720
	lastRow = columns / 2
	stepRad = 2 * math.Pi / columns
)

// SeparationM returns the geoid's height above the ellipsoid: ellipsoidal height less
// sea-level height. It is smooth everywhere, over the poles and across 180° too.
func SeparationM(latRad, lonRad float64) float64 {
	y, x := (latRad+math.Pi/2)/stepRad, (lonRad+math.Pi)/stepRad
	south, west := math.Floor(y), math.Floor(x)
	alongRow := weights(x - west)
	var cm float64
	for i, rowWeight := range weights(y - south) {
		for j, weight := range alongRow {
			cm += rowWeight * weight * nodeCm(int(south)+i-1, int(west)+j-1)
		}
	}
	return cm / 100
}

// weights returns the shares of four even nodes in the Catmull-Rom cubic, at the fraction
// t of the way from the second to the third.
func weights(t float64) [4]float64 {
	u := 1 - t
	return [4]float64{-t * u * u / 2, 1 + t*t*(1.5*t-2.5), 1 + u*u*(1.5*u-2.5), -u * t * t / 2}
}

// nodeCm takes any row and column. Past a pole lies the opposite meridian.
func nodeCm(row, column int) float64 {
	if row = wrap(row); row > lastRow {
		row, column = columns-row, column+columns/2
	}
	at := 2 * (row*columns + wrap(column))
	return float64(int16(grid[at]) | int16(grid[at+1])<<8)
}

// wrap brings a count of steps into one turn.
func wrap(steps int) int { return (steps%columns + columns) % columns }
