package ubx

import (
	"navd/internal/gnss"
	"navd/internal/gnss/navmsg"
)

// gnssIDs has the gnssId of each system that navd uses.
var gnssIDs = [gnss.Systems]GnssID{gnss.GPS: GPS, gnss.Galileo: Galileo, gnss.BeiDou: BeiDou, gnss.QZSS: QZSS}

// signals has, for each system and sigId that navd uses, RINEX's name and the message that
// navd reads on it. Firmware from before sigId has zero there, which is each system's first
// civil signal. That is why Galileo's pilots are taken to carry I/NAV.
var signals = [gnss.Systems][]struct {
	name   string
	format navmsg.Format
}{
	gnss.GPS: {0: {"1C", navmsg.LNAV}, 3: {name: "2L"}, 4: {name: "2S"}, 6: {name: "5I"}, 7: {name: "5Q"}},
	gnss.Galileo: {
		0: {"1C", navmsg.INAV}, 1: {"1B", navmsg.INAV}, 3: {"5I", navmsg.FNAV}, 4: {name: "5Q"},
		5: {"7I", navmsg.INAV}, 6: {"7Q", navmsg.INAV},
	},
	gnss.BeiDou: {
		0: {"2I", navmsg.D1D2}, 1: {"2I", navmsg.D1D2}, 2: {"7I", navmsg.D1D2}, 3: {"7I", navmsg.D1D2},
		4: {"6I", navmsg.D1D2}, 10: {"6I", navmsg.D1D2},
		5: {name: "1P"}, 6: {name: "1D"}, 7: {name: "5P"}, 8: {name: "5D"},
	},
	gnss.QZSS: {0: {"1C", navmsg.LNAV}, 4: {name: "2S"}, 5: {name: "2L"}, 8: {name: "5I"}, 9: {name: "5Q"}},
}

// SignalID names one signal of one satellite.
type SignalID struct {
	GnssID      GnssID
	SvID, SigID uint8
}

// Identify returns navd's names for a signal, and reports whether navd uses it. The
// format is zero if navd reads no message on it.
func (id SignalID) Identify() (sat gnss.Sat, signal gnss.Signal, format navmsg.Format, ok bool) {
	for system, known := range signals {
		sat = gnss.Sat{System: gnss.System(system), PRN: id.SvID}
		if gnssIDs[system] == id.GnssID && sat.Valid() && int(id.SigID) < len(known) && known[id.SigID].name != "" {
			s := known[id.SigID]
			return sat, gnss.Signal{Band: s.name[0], Mode: s.name[1]}, s.format, true
		}
	}
	return gnss.Sat{}, signal, 0, false
}

// signalID returns the signal of that name, or else another on the same band.
func signalID(sat gnss.Sat, signal gnss.Signal) (id SignalID, ok bool) {
	for sigID, s := range signals[sat.System] {
		if s.name == signal.String() || !ok && s.name != "" && s.name[0] == signal.Band {
			id, ok = SignalID{gnssIDs[sat.System], sat.PRN, uint8(sigID)}, true
		}
		if s.name == signal.String() {
			break
		}
	}
	return id, ok
}
