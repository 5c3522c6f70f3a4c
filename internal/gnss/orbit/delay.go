package orbit

import "navd/internal/gnss"

// GroupDelayS returns how much later than State.ClockS says the code of a band leaves the
// satellite, and whether the ephemeris states that. If not, it is a guess, good to a few ns.
//
// The clocks of GPS, QZSS and Galileo are those of an ionosphere-free pair, in which these
// delays cancel. BeiDou's is that of B3I.
func GroupDelayS(e *gnss.Ephemeris, band byte) (delayS float64, stated bool) {
	system := e.Sat.System
	ratio := system.FrequencyHz('1') / system.FrequencyHz(band)
	gamma := ratio * ratio
	switch system {
	case gnss.Galileo:
		e5a, e5b := e.GroupDelayS[0], e.GroupDelayS[1]
		e1 := e5b
		if e.FNAV {
			e1 = e5a
		}
		if band == '7' {
			return e1 + (gamma-1)*e5b, !e.FNAV
		}
		return e1 + (gamma-1)*e5a, true
	case gnss.BeiDou:
		switch band {
		case '6':
			return 0, true
		case '1', '2':
			return e.GroupDelayS[0], band == '2'
		default:
			return e.GroupDelayS[1], band == '7'
		}
	default:
		return gamma * e.GroupDelayS[0], band != '5'
	}
}
