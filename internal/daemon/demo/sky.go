package demo

import (
	"math"

	"navd/internal/gnss/ubx"
)

// sky returns a made-up view of used satellites and two more, too low to use. It is for
// show: the simulator's fixes do not come from it.
func sky(used int) []ubx.SV {
	const goldenAngleDeg = 137 // spreads any number of them evenly
	systems := []ubx.GnssID{ubx.GPS, ubx.Galileo, ubx.BeiDou, ubx.GLONASS}
	svs := make([]ubx.SV, used+2)
	for i := range svs {
		elevationDeg := 90 - 85*math.Sqrt((float64(i)+0.5)/float64(len(svs)))
		svs[i] = ubx.SV{
			GnssID: systems[i%len(systems)], SvID: uint8(i + 1), Used: i < used,
			Elev: int8(elevationDeg), Azim: int16(i * goldenAngleDeg % 360), Cno: uint8(28 + elevationDeg/3.5),
		}
	}
	return svs
}
