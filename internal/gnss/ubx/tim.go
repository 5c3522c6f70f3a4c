package ubx

// The messages about time pulses and leap seconds.
const (
	IDTimTP     ID = 0x0D01
	IDNavTimeLS ID = 0x0126
)

// TimTP gives the time of the next pulse.
type TimTP struct {
	TowMS    uint32
	TowSubMS uint32 // 2⁻³² ms
	Week     uint16
	InUTC    bool // timeBase: the week and its time count UTC
	HasUTC   bool // the receiver knows UTC
	InGPS    bool // they count GPS time, and not another system's
	Unlocked bool // the pulse runs free
}

// Decode reads a TIM-TP payload, and reports whether it is long enough.
func (m *TimTP) Decode(p []byte) bool {
	if len(p) < 16 {
		return false
	}
	flags, timeRefGnss := p[14], p[15]&0x0F
	*m = TimTP{
		TowMS: le.Uint32(p), TowSubMS: le.Uint32(p[4:]), Week: le.Uint16(p[12:]),
		InUTC: flags&1 != 0, HasUTC: flags&2 != 0, InGPS: flags&1 == 0 && timeRefGnss == 0, Unlocked: flags&0x20 != 0,
	}
	return true
}

// Leap is how far a receiver takes GPS time to be ahead of UTC.
type Leap struct {
	Seconds   int8
	Confirmed bool // by the satellites; until then it is the firmware's default
}

// Decode reads a payload of NAV-TIMEGPS or NAV-TIMELS, and reports whether it is long enough.
func (l *Leap) Decode(id ID, p []byte) bool {
	switch {
	case id == IDNavTimeGPS && len(p) >= 16:
		*l = Leap{int8(p[10]), p[11]&4 != 0}
	case id == IDNavTimeLS && len(p) >= 24:
		const firmwareDefault = 0
		*l = Leap{int8(p[9]), p[23]&1 != 0 && p[8] != firmwareDefault}
	default:
		return false
	}
	return true
}
