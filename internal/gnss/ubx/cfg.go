package ubx

// The messages of class CFG. A receiver answers each with one of class ACK, whose
// payload is the ID. To a poll it first sends the message itself.
const (
	IDAckNak ID = 0x0500
	IDAckAck ID = 0x0501

	IDCfgPrt    ID = 0x0600
	IDCfgMsg    ID = 0x0601
	IDCfgInf    ID = 0x0602
	IDCfgRate   ID = 0x0608
	IDCfgNav5   ID = 0x0624
	IDCfgItfm   ID = 0x0639
	IDCfgValSet ID = 0x068A
	IDCfgValGet ID = 0x068B
)

// Bytes returns the class and the id, as payloads hold them.
func (id ID) Bytes() []byte { return []byte{byte(id >> 8), byte(id)} }

// Port is one of a receiver's ports.
type Port uint8

// The ports, in the order that keys and legacy messages share.
const (
	I2C Port = iota
	UART1
	UART2
	USB
	SPI
)

func (p Port) String() string { return [...]string{"I2C", "UART1", "UART2", "USB", "SPI"}[p] }

// IsUART reports whether the port has a baud rate.
func (p Port) IsUART() bool { return p == UART1 || p == UART2 }

// DynModel is the motion that a receiver's own filter expects.
type DynModel uint8

// The dynamic models that navd uses.
const (
	Portable   DynModel = 0
	Automotive DynModel = 4
	Sea        DynModel = 5
	Airborne4g DynModel = 8
)

// Key names a setting, from protocol 27 on.
type Key uint32

// The keys that do not depend on the port.
const (
	KeyRateMeas    Key = 0x30210001 // ms
	KeyRateNav     Key = 0x30210002 // measurements for each solution
	KeyRateTimeRef Key = 0x20210003 // 1: epochs lie on GPS time
	KeyDynModel    Key = 0x20110021
	KeyStaticHold  Key = 0x20250038 // cm/s; 0: off
	KeyItfmEnable  Key = 0x1041000D // the interference monitor
)

// KeyBaud returns the key of a UART's baud rate.
func KeyBaud(p Port) Key { return 0x40510001 + Key(p)<<16 }

// KeyNMEAOut returns the key that lets a port send NMEA.
func KeyNMEAOut(p Port) Key { return 0x10720002 + Key(p)<<17 }

// KeyRTCMIn returns the key that lets a port accept RTCM 3.
func KeyRTCMIn(p Port) Key { return 0x10710004 + Key(p)<<17 }

// KeyInfMsg returns the key of the mask of INF messages that a port sends as UBX.
func KeyInfMsg(p Port) Key { return 0x20920001 + Key(p) }

// size returns the bytes of the key's value, or 0 for no valid key.
func (k Key) size() int { return [8]int{1: 1, 1, 2, 4, 8}[k>>28&7] }

// Item is a setting with its value.
type Item struct {
	Key   Key
	Value uint64
}

// AppendItems appends items as CFG-VALSET and the answer to CFG-VALGET hold them.
func AppendItems(b []byte, items ...Item) []byte {
	for _, item := range items {
		b = le.AppendUint32(b, uint32(item.Key))
		b = append(b, le.AppendUint64(nil, item.Value)[:item.Key.size()]...)
	}
	return b
}

// Items returns the whole items in a payload of CFG-VALSET, or of an answer to CFG-VALGET.
func Items(p []byte) (items []Item) {
	for p = p[min(4, len(p)):]; len(p) >= 4; {
		key := Key(le.Uint32(p))
		end := 4 + key.size()
		if end == 4 || end > len(p) {
			break
		}
		var value [8]byte
		copy(value[:], p[4:end])
		items, p = append(items, Item{key, le.Uint64(value[:])}), p[end:]
	}
	return items
}

// ValSet returns the frame that sets items in RAM. One unknown key fails them all.
func ValSet(items ...Item) []byte {
	return AppendFrame(nil, IDCfgValSet, AppendItems([]byte{0, 1, 0, 0}, items...))
}

// ValGet returns the frame that asks what the items' keys hold in RAM.
func ValGet(items ...Item) []byte {
	p := make([]byte, 4)
	for _, item := range items {
		p = le.AppendUint32(p, uint32(item.Key))
	}
	return AppendFrame(nil, IDCfgValGet, p)
}

// Poll returns the frame that asks for a message. Some take bytes that say which one.
func Poll(id ID, which ...byte) []byte { return AppendFrame(nil, id, which) }

// CfgMsg returns the legacy frame that has this port send a message at every n-th epoch.
func CfgMsg(id ID, n uint8) []byte { return AppendFrame(nil, IDCfgMsg, append(id.Bytes(), n)) }

// CfgRate returns the legacy frame that sets a solution for each period, on GPS time.
func CfgRate(periodMs uint16) []byte {
	return AppendFrame(nil, IDCfgRate, append(le.AppendUint16(nil, periodMs), 1, 0, 1, 0))
}

// The places of two fields in CFG-NAV5.
const (
	Nav5DynModel   = 2
	Nav5StaticHold = 22
)

// CfgNav5Model returns the legacy frame that sets the dynamic model alone.
func CfgNav5Model(m DynModel) []byte {
	return AppendFrame(nil, IDCfgNav5, []byte{0: 0x01, Nav5DynModel: byte(m), 35: 0})
}

// CfgNav5NoStaticHold returns the legacy frame that turns static hold off.
func CfgNav5NoStaticHold() []byte { return AppendFrame(nil, IDCfgNav5, []byte{0: 0x40, 35: 0}) }

// CfgItfmOn returns the legacy frame that starts the interference monitor, with the
// factory's thresholds.
func CfgItfmOn() []byte {
	return AppendFrame(nil, IDCfgItfm, le.AppendUint64(nil, 0x0000031E_AD62ACF3))
}

// The bits of protocols in CfgPrt's masks.
const (
	ProtoNMEA  = 1 << 1
	ProtoRTCM3 = 1 << 5
)

// CfgPrt is the legacy set-up of a port.
type CfgPrt struct {
	PortID                    Port
	TxReady                   uint16
	Mode, BaudRate            uint32
	InProtoMask, OutProtoMask uint16
	Flags                     uint16
}

const cfgPrtSize = 20

// Decode reads a CFG-PRT payload, and reports whether it describes a port.
func (m *CfgPrt) Decode(p []byte) bool {
	if len(p) < cfgPrtSize || Port(p[0]) > SPI {
		return false
	}
	*m = CfgPrt{Port(p[0]), le.Uint16(p[2:]), le.Uint32(p[4:]), le.Uint32(p[8:]), le.Uint16(p[12:]), le.Uint16(p[14:]), le.Uint16(p[16:])}
	return true
}

// Append appends a CFG-PRT frame to b.
func (m *CfgPrt) Append(b []byte) []byte {
	p := [cfgPrtSize]byte{byte(m.PortID)}
	le.PutUint16(p[2:], m.TxReady)
	le.PutUint32(p[4:], m.Mode)
	le.PutUint32(p[8:], m.BaudRate)
	le.PutUint16(p[12:], m.InProtoMask)
	le.PutUint16(p[14:], m.OutProtoMask)
	le.PutUint16(p[16:], m.Flags)
	return AppendFrame(b, IDCfgPrt, p[:])
}
