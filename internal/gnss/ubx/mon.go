package ubx

import (
	"bytes"
	"strconv"
	"strings"
)

// The messages of class MON, and those of class INF, whose payload is text.
const (
	IDMonVer   ID = 0x0A04
	IDMonHW    ID = 0x0A09
	IDMonComms ID = 0x0A36
	IDMonRF    ID = 0x0A38

	IDInfError   ID = 0x0400
	IDInfWarning ID = 0x0401
	IDInfNotice  ID = 0x0402
)

// Text returns a receiver's text up to its first zero byte, in printable ASCII.
func Text(p []byte) string {
	p, _, _ = bytes.Cut(p, []byte{0})
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, string(bytes.TrimSpace(p)))
}

// MonVer is what a receiver says that it is.
type MonVer struct {
	HwVersion string
	Module    string  // such as "ZED-F9P"; ROM firmware names none
	Firmware  string  // such as "HPG 1.32"
	Protocol  float64 // such as 27.31; zero if not named, as by a u-blox 6
}

// Decode reads a MON-VER payload, and reports whether it is long enough.
func (m *MonVer) Decode(p []byte) bool {
	const software, hardware, extension = 30, 10, 30
	if len(p) < software+hardware {
		return false
	}
	*m = MonVer{Firmware: Text(p[:software]), HwVersion: Text(p[software:][:hardware])}
	for p = p[software+hardware:]; len(p) >= extension; p = p[extension:] {
		line := Text(p[:extension])
		if v, ok := strings.CutPrefix(line, "MOD="); ok {
			m.Module = v
		} else if v, ok := strings.CutPrefix(line, "FWVER="); ok {
			m.Firmware = v
		} else if v, ok := strings.CutPrefix(line, "PROTVER"); ok {
			m.Protocol, _ = strconv.ParseFloat(strings.TrimLeft(v, "= "), 64) // zero if it is no number
		}
	}
	return true
}

// HasKeys reports whether the receiver is set up by CFG-VALSET.
func (m MonVer) HasKeys() bool { return m.Protocol >= 27 }

var generations = map[string]string{
	"00040007": "6", "00070000": "7", "00080000": "M8", "00190000": "F9/M9", "000A0000": "M10/F10", "000B0000": "X20",
}

func (m MonVer) String() string {
	name := m.Module
	if name == "" {
		if name = generations[m.HwVersion]; name == "" {
			name = "hardware " + m.HwVersion
		}
	}
	name = "u-blox " + name + ", " + m.Firmware
	if m.Protocol > 0 {
		name += ", protocol " + strconv.FormatFloat(m.Protocol, 'f', 2, 64)
	}
	return name
}

// OutputPort returns the port that sent a MON-COMMS payload. Only later firmware says.
func OutputPort(p []byte) (port Port, ok bool) {
	if len(p) < 3 {
		return 0, false
	}
	port = Port(p[2]>>2&7) - 1
	return port, port <= SPI
}

// Jamming is the field jammingState.
type Jamming uint8

// The states of the interference monitor.
const (
	JammingUnknown Jamming = iota
	JammingNone
	JammingWarning
	JammingCritical
)

func (j Jamming) String() string { return [...]string{"unknown", "none", "warning", "critical"}[j] }

// Antenna is the field antStatus.
type Antenna uint8

// The states of the antenna supervisor.
const (
	AntennaStarting Antenna = iota
	AntennaUnknown
	AntennaOK
	AntennaShort
	AntennaOpen
)

func (a Antenna) String() string { return [...]string{"starting", "unknown", "ok", "short", "open"}[a] }

// Radio is the state of the front end: the worst of its bands.
type Radio struct {
	Jamming Jamming
	Antenna Antenna
}

// Decode reads a payload of MON-RF or MON-HW, and reports whether it makes sense.
func (r *Radio) Decode(id ID, p []byte) bool {
	const hwSize, rfHeader, rfBlock = 60, 4, 24
	switch {
	case id == IDMonHW && len(p) >= hwSize:
		*r = Radio{Jamming(p[22] >> 2 & 3), Antenna(p[20])}
	case id == IDMonRF && len(p) >= rfHeader+rfBlock && len(p) == rfHeader+rfBlock*int(p[1]):
		*r = Radio{}
		for p = p[rfHeader:]; len(p) > 0; p = p[rfBlock:] {
			*r = Radio{max(r.Jamming, Jamming(p[1]&3)), max(r.Antenna, Antenna(p[2]))}
		}
	default:
		return false
	}
	return r.Antenna <= AntennaOpen
}
