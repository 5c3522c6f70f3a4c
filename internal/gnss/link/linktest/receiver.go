// Package linktest is a scripted u-blox receiver for tests, on virtual time or behind a
// pty. It spells its keys and messages out, so that it shares no mistake with package link.
package linktest

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

var le = binary.LittleEndian

// Start is the GPS time at which a Receiver is first switched on.
var Start = clock.FromWeek(2400, 100000*time.Second)

// txBuffer is how many bytes a Receiver holds for its port before it drops messages.
const txBuffer = 12000

// Receiver stands still under open sky. Set its fields before the first Step.
type Receiver struct {
	Port       ubx.Port
	Version    []string // the extensions of MON-VER
	Legacy     bool     // it knows no keys
	Lacks      []ubx.ID // messages that it refuses to send, or to be polled for
	Ignores    []uint32 // keys whose changes it acknowledges, and does not make
	MinPeriod  uint64   // ms; it refuses less
	Deaf       bool     // it hears nothing, as a receiver of another maker
	RawSignals int      // in each RXM-RAWX

	Saved map[uint32]uint64 // the set-up at power-on, by key; the legacy messages reach the same
	RAM   map[uint32]uint64

	Heard  int // bytes
	Sets   int // messages that would change the set-up
	Epochs int // for which it has sent a position

	RTCM []byte // the whole frames that it has accepted

	scanner   scan.Scanner
	tx        []byte
	now, due  time.Duration
	credit    float64 // bytes that the line could have sent
	imuSample uint32
}

// The keys that tests look at. Those of a port are UART1's.
const (
	KeyPeriod  = 0x30210001
	KeyModel   = 0x20110021
	KeyHold    = 0x20250038
	KeyBaud    = 0x40520001
	KeyNMEAOut = 0x10740002
	KeyRTCMIn  = 0x10730004
)

// messageKeys has the key of each message's rate on I2C; the other ports follow.
var messageKeys = map[ubx.ID]uint32{
	0x0107: 0x20910006, 0x0114: 0x20910033, 0x0120: 0x20910047, 0x0126: 0x20910060, 0x0161: 0x2091015F, 0x0135: 0x20910015, 0x013C: 0x2091008D,
	0x0A09: 0x209101B4, 0x0A38: 0x20910359, 0x0D01: 0x2091017D, 0x1002: 0x20910277, 0x1003: 0x2091029F, 0x0215: 0x209102A4, 0x0213: 0x20910231,
}

var nmeaKeys = [...]uint32{0x10720002, 0x10740002, 0x10760002, 0x10780002, 0x107A0002}

var rtcmKeys = [...]uint32{0x10710004, KeyRTCMIn, 0x10750004, 0x10770004, 0x10790004}

// F9 returns a ZED-F9P as it leaves the factory, but for its baud rate.
func F9(port ubx.Port, baud int) *Receiver {
	r := &Receiver{
		Port: port, Version: []string{"FWVER=HPG 1.32", "PROTVER=27.31", "MOD=ZED-F9P"},
		Lacks: []ubx.ID{0x1002, 0x1003}, MinPeriod: 25, RawSignals: 60,
		Saved: map[uint32]uint64{
			KeyPeriod: 1000, 0x30210002: 1, 0x20210003: 1, KeyModel: 0, KeyHold: 0, 0x1041000D: 0,
			KeyBaud: uint64(baud), 0x40530001: uint64(baud),
		},
	}
	for p, key := range nmeaKeys {
		r.Saved[key], r.Saved[rtcmKeys[p]], r.Saved[0x20920001+uint32(p)] = 1, 1, 0
		for _, first := range messageKeys {
			r.Saved[first+uint32(p)] = 0
		}
	}
	return r
}

// M8 returns a NEO-M8N likewise.
func M8(port ubx.Port, baud int) *Receiver {
	r := F9(port, baud)
	r.Version, r.Legacy, r.MinPeriod, r.RawSignals = []string{"FWVER=SPG 3.01", "PROTVER=18.00"}, true, 100, 24
	r.Lacks = []ubx.ID{0x0114, 0x0213, 0x0215, 0x0A38, 0x1002, 0x1003}
	return r
}

// MessageKey returns the key of a message's rate on the receiver's port.
func (r *Receiver) MessageKey(id ubx.ID) uint32 { return messageKeys[id] + uint32(r.Port) }

// Restart loses all that was not saved.
func (r *Receiver) Restart() { r.RAM, r.tx = nil, nil }

// Baud returns the rate of its port, or 0 if that has none.
func (r *Receiver) Baud() int { return int(r.RAM[r.baudKey()]) }

func (r *Receiver) baudKey() uint32 {
	return map[ubx.Port]uint32{ubx.UART1: KeyBaud, ubx.UART2: 0x40530001}[r.Port]
}

// Send queues bytes for the host, or a complaint if there is no room for them.
func (r *Receiver) Send(b []byte) {
	if len(r.tx)+len(b) > txBuffer {
		b = ubx.AppendFrame(nil, 0x0400, []byte("txbuf alloc"))
	}
	r.tx = append(r.tx, b...)
}

func (r *Receiver) send(id ubx.ID, payload ...byte) { r.Send(ubx.AppendFrame(nil, id, payload)) }

// Step takes what the host has written, lets time pass, and returns what the host reads.
// At a wrong baud rate each end gets only noise.
func (r *Receiver) Step(written []byte, hostBaud int, d time.Duration) []byte {
	if r.RAM == nil {
		r.RAM = make(map[uint32]uint64)
		for key, value := range r.Saved {
			r.RAM[key] = value
		}
	}
	inTune := func() bool { return r.Baud() == 0 || r.Baud() == hostBaud }
	if r.Heard += len(written); inTune() && !r.Deaf {
		r.scanner.Push(written, 0, func(f scan.Frame) {
			if f.Protocol == scan.UBX {
				r.obey(ubx.Split(f.Data))
			} else if f.Protocol == scan.RTCM3 && r.RAM[rtcmKeys[r.Port]] != 0 {
				r.RTCM = append(r.RTCM, f.Data...)
			}
		})
	}
	for r.now += d; r.due <= r.now; {
		period := time.Duration(r.RAM[KeyPeriod]) * time.Millisecond
		r.epoch(r.due, period)
		r.due = r.due.Truncate(period) + period
	}
	r.measure()
	n := len(r.tx)
	if r.Baud() != 0 {
		r.credit = min(r.credit, 1) + d.Seconds()*float64(r.Baud())/10
		n = min(n, int(r.credit))
		r.credit -= float64(n)
	}
	out := slices.Clone(r.tx[:n])
	if r.tx = r.tx[n:]; !inTune() {
		for i := range out {
			out[i] = out[i]&0x18 | 0xE0
		}
	}
	return out
}

func (r *Receiver) epoch(at, period time.Duration) {
	fix := gnss.Fix{
		Time: Start.Add(at), Quality: gnss.Single, Satellites: 12, HasHeight: true, HasVelocity: true,
		Position:      geo.Geodetic{LatRad: 48 * geo.Degree, LonRad: 11 * geo.Degree, HeightM: 500},
		PositionSigma: geo.NED{N: 1, E: 1, D: 2}, VelocitySigma: geo.NED{N: 0.1, E: 0.1, D: 0.1},
	}
	on := func(id ubx.ID) bool {
		n := r.RAM[r.MessageKey(id)]
		return n != 0 && uint64(at/period)%n == 0
	}
	pvt, hp := ubx.NewNavPVT(&fix), ubx.NewNavHPPosLLH(&fix)
	week, _ := fix.Time.Week()
	tow := le.AppendUint32(nil, pvt.ITOW)
	_, hpPayload := ubx.Split(hp.Append(nil))
	_, pvtPayload := ubx.Split(pvt.Append(nil))
	for _, m := range []struct {
		id      ubx.ID
		payload []byte
	}{
		{0x0215, make([]byte, 16+32*r.RawSignals)}, {0x0213, make([]byte, 48)},
		{0x0107, pvtPayload}, {0x0114, hpPayload},
		{0x0120, slices.Concat(tow, []byte{4: byte(week), byte(week >> 8), 18, 7, 11: 0})},
		{0x0126, slices.Concat(tow, []byte{4: 2, 18, 19: 3})}, {0x0161, tow},
		{0x0A38, []byte{1: 1, 5: 1, 2, 27: 0}}, {0x0A09, []byte{20: 2, 22: 1 << 2, 59: 0}},
	} {
		if on(m.id) {
			r.send(m.id, m.payload...)
		}
	}
	if on(0x0D01) && at%time.Second == 0 {
		r.send(0x0D01, slices.Concat(le.AppendUint32(nil, pvt.ITOW+1000), []byte{8: byte(week), byte(week >> 8), 2, 0})...)
	}
	nmea := r.RAM[nmeaKeys[r.Port]] != 0
	if nmea {
		utc := fix.Time.UTC()
		place := utc.Format("150405.00") + "%s4800.00000,N,01100.00000,E,"
		r.Send(Sentence("GNRMC," + fmt.Sprintf(place, ",A,") + "0.000,," + utc.Format("020106") + ",,,A"))
		r.Send(Sentence("GNGGA," + fmt.Sprintf(place, ",") + "1,12,0.80,453.0,M,47.0,M,,"))
	}
	if nmea || on(0x0107) {
		r.Epochs++
	}
}

// measure sends ESF-RAW as an M8U does: ten samples at a time, level and z up.
func (r *Receiver) measure() {
	for ; time.Duration(r.imuSample+10)*10*time.Millisecond <= r.now; r.imuSample += 10 {
		if r.RAM[r.MessageKey(0x1003)] == 0 {
			continue
		}
		p := make([]byte, 4)
		for i := range uint32(10) {
			for _, datum := range []uint32{16 << 24, 17 << 24, 18<<24 | 10045, 14 << 24, 13 << 24, 5 << 24, 12<<24 | 2500} {
				p = le.AppendUint32(le.AppendUint32(p, datum), (r.imuSample+i)*256&0xFFFFFF)
			}
		}
		r.send(0x1003, p...)
	}
}

// Sentence returns a whole NMEA sentence.
func Sentence(body string) []byte {
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Appendf(nil, "$%s*%02X\r\n", body, sum)
}
