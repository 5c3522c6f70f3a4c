package receiver

import (
	"iter"
	"math"
	"slices"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/nmea"
	"navd/internal/gnss/ubx"
)

// navSatOutranks is for how long a NAV-SAT is preferred to GSV. It lists every system,
// and the two number the satellites differently, so they must not alternate.
const navSatOutranks = 10 * time.Second

// systems maps a gnssId. SBAS counts as GPS, as in NMEA; IMES has no satellites.
var systems = [...]nmea.System{
	ubx.GPS: nmea.GPS, ubx.SBAS: nmea.GPS, ubx.Galileo: nmea.Galileo, ubx.BeiDou: nmea.BeiDou,
	ubx.QZSS: nmea.QZSS, ubx.GLONASS: nmea.GLONASS, ubx.NavIC: nmea.NavIC,
}

// sky is the satellites in view, as each protocol last listed them.
type sky struct {
	gsv     nmea.Sky
	gsvRead clock.Mono

	navSat     [math.MaxUint8]nmea.Satellite
	n          int
	navSatRead clock.Mono
}

func (k *sky) takeNMEA(s *nmea.Sentence, read clock.Mono) {
	if k.gsv.Take(s); s.Kind == nmea.GSV {
		k.gsvRead = read
	}
}

// takeNavSat reports whether the message was well formed.
func (k *sky) takeNavSat(m ubx.NavSat, read clock.Mono) bool {
	n, ok := m.Len()
	if !ok {
		return false
	}
	k.n, k.navSatRead = 0, read
	for i := range n {
		sv := m.At(i)
		if int(sv.GnssID) >= len(systems) || systems[sv.GnssID] == 0 {
			continue
		}
		k.navSat[k.n] = nmea.Satellite{
			System: systems[sv.GnssID], ID: int(sv.SvID), CN0DBHz: float64(sv.Cno), Used: sv.Used,
			ElevationDeg: float64(sv.Elev), AzimuthDeg: float64(sv.Azim),
			HasDirection: sv.Elev >= -90 && sv.Elev <= 90 && (sv.Elev != 0 || sv.Azim != 0), // older firmware gives 0, 0
		}
		k.n++
	}
	return true
}

// Satellites yields those in view, by the latest NAV-SAT, or else GSV and GSA.
func (d *Decoder) Satellites() iter.Seq[nmea.Satellite] {
	if k := &d.sky; k.n > 0 && k.gsvRead.Sub(k.navSatRead) < navSatOutranks {
		return slices.Values(k.navSat[:k.n])
	}
	return d.sky.gsv.All()
}

// SatellitesRead returns when the receiver last listed its satellites, or zero.
func (d *Decoder) SatellitesRead() clock.Mono { return max(d.sky.gsvRead, d.sky.navSatRead) }
