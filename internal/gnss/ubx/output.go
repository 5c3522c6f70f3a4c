package ubx

import "fmt"

// The messages of class RXM: raw measurements, and the satellites' own data.
const (
	IDRxmSfrbx ID = 0x0213
	IDRxmRawx  ID = 0x0215
)

// outputs has the name of each message that navd asks for, and the key of its rate on I2C.
var outputs = map[ID]struct {
	name string
	key  Key
}{
	IDNavPVT:       {"NAV-PVT", 0x20910006},
	IDNavHPPosLLH:  {"NAV-HPPOSLLH", 0x20910033},
	IDNavTimeGPS:   {"NAV-TIMEGPS", 0x20910047},
	IDNavTimeLS:    {"NAV-TIMELS", 0x20910060},
	IDNavEOE:       {"NAV-EOE", 0x2091015F},
	IDNavSat:       {"NAV-SAT", 0x20910015},
	IDNavRelPosNED: {"NAV-RELPOSNED", 0x2091008D},
	IDMonHW:        {"MON-HW", 0x209101B4},
	IDMonRF:        {"MON-RF", 0x20910359},
	IDTimTP:        {"TIM-TP", 0x2091017D},
	IDEsfRaw:       {"ESF-RAW", 0x2091029F},
	IDEsfMeas:      {"ESF-MEAS", 0x20910277},
	IDRxmRawx:      {"RXM-RAWX", 0x209102A4},
	IDRxmSfrbx:     {"RXM-SFRBX", 0x20910231},
}

// KeyMsgOut returns the key that has a port send a message at every n-th epoch. The
// message must be one that navd asks for.
func KeyMsgOut(id ID, p Port) Key { return outputs[id].key + Key(p) }

// String returns the name of a message that navd asks for, or else its class and id.
func (id ID) String() string {
	if out, ok := outputs[id]; ok {
		return out.name
	}
	return fmt.Sprintf("UBX-%02X-%02X", uint8(id>>8), uint8(id))
}
