package link

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"navd/internal/gnss/ubx"
)

// change is one setting: how to make it, and how to see that it holds.
type change struct {
	name      string
	optional  bool // many models lack it, so a refusal is no fault
	set, poll []byte
	prefix    []byte // of the answer to poll
	holds     func(answer []byte) bool
}

func (c change) whereOffered() change {
	c.optional = true
	return c
}

func (c change) readBack(then func(answer)) request {
	id, _ := ubx.Split(c.poll)
	return request{frame: c.poll, reply: id, prefix: c.prefix, then: then}
}

// dialect words changes for one receiver: by keys, or by the legacy messages. Both
// reach only its RAM.
type dialect struct {
	version ubx.MonVer
	prt     ubx.CfgPrt // the port that we are on; with keys, only PortID is used
}

func (d *dialect) onUART() bool { return d.prt.PortID.IsUART() }

func byKeys(name string, items ...ubx.Item) change {
	return change{
		name: name, set: ubx.ValSet(items...), poll: ubx.ValGet(items...),
		prefix: ubx.AppendItems([]byte{1, 0, 0, 0}, items[0])[:8], // version, layer, position, first key
		holds: func(p []byte) bool {
			got := ubx.Items(p)
			return !slices.ContainsFunc(items, func(want ubx.Item) bool { return !slices.Contains(got, want) })
		},
	}
}

func byKey(name string, key ubx.Key, value int) change {
	return byKeys(name, ubx.Item{Key: key, Value: uint64(value)})
}

// legacy returns a change that holds if the polled message has the bytes want at a place.
func legacy(name string, set, which []byte, at int, want ...byte) change {
	id, _ := ubx.Split(set)
	return change{
		name: name, set: set, poll: ubx.Poll(id, which...), prefix: which,
		holds: func(p []byte) bool { return len(p) > at && bytes.HasPrefix(p[at:], want) },
	}
}

// message has our port send a message at every n-th epoch, or never if n is 0.
func (d *dialect) message(id ubx.ID, n int) change {
	if d.version.HasKeys() {
		return byKey(id.String(), ubx.KeyMsgOut(id, d.prt.PortID), n)
	}
	return legacy(id.String(), ubx.CfgMsg(id, uint8(n)), id.Bytes(), 2+int(d.prt.PortID), uint8(n))
}

func (d *dialect) rate(period time.Duration) change {
	name, ms := fmt.Sprintf("a rate of %.3g Hz", 1/period.Seconds()), uint16(period.Milliseconds())
	if d.version.HasKeys() {
		return byKeys(name, ubx.Item{Key: ubx.KeyRateMeas, Value: uint64(ms)},
			ubx.Item{Key: ubx.KeyRateNav, Value: 1}, ubx.Item{Key: ubx.KeyRateTimeRef, Value: 1})
	}
	return legacy(name, ubx.CfgRate(ms), nil, 0, byte(ms), byte(ms>>8), 1, 0)
}

func (d *dialect) model(m ubx.DynModel) change {
	const name = "the dynamic model"
	if d.version.HasKeys() {
		return byKey(name, ubx.KeyDynModel, int(m))
	}
	return legacy(name, ubx.CfgNav5Model(m), nil, ubx.Nav5DynModel, byte(m))
}

// noStaticHold keeps the receiver from freezing its position at a low speed.
func (d *dialect) noStaticHold() change {
	const name = "static hold off"
	if d.version.HasKeys() {
		return byKey(name, ubx.KeyStaticHold, 0)
	}
	return legacy(name, ubx.CfgNav5NoStaticHold(), nil, ubx.Nav5StaticHold, 0)
}

func (d *dialect) jammingMonitor() change {
	const name = "the jamming monitor"
	if d.version.HasKeys() {
		return byKey(name, ubx.KeyItfmEnable, 1)
	}
	set := ubx.CfgItfmOn()
	_, payload := ubx.Split(set)
	return legacy(name, set, nil, 3, payload[3])
}

// notices has errors, warnings and notices sent as UBX, since TXT goes with NMEA. The
// legacy message sets all ports at once, and the factory has them all off.
func (d *dialect) notices() change {
	const name, mask = "INF notices", 0x07
	if d.version.HasKeys() {
		return byKey(name, ubx.KeyInfMsg(d.prt.PortID), mask)
	}
	payload, at := make([]byte, 10), 4+int(d.prt.PortID)
	payload[at] = mask
	return legacy(name, ubx.AppendFrame(nil, ubx.IDCfgInf, payload), []byte{0}, at, mask)
}

func (d *dialect) noNMEA() change {
	const name = "NMEA off"
	if d.version.HasKeys() {
		return byKey(name, ubx.KeyNMEAOut(d.prt.PortID), 0)
	}
	d.prt.OutProtoMask &^= ubx.ProtoNMEA
	return legacy(name, d.prt.Append(nil), nil, 14, byte(d.prt.OutProtoMask))
}

func (d *dialect) baud(baud int) change {
	const name = "the baud rate"
	if d.version.HasKeys() {
		return byKey(name, ubx.KeyBaud(d.prt.PortID), baud)
	}
	prt := d.prt
	prt.BaudRate = uint32(baud)
	return legacy(name, prt.Append(nil), nil, 8, byte(baud), byte(baud>>8), byte(baud>>16))
}

// apply makes a change and reads it back. Only what is read counts: a receiver may
// acknowledge what it then ignores, and a late acknowledgement may be for something else.
func (l *Link) apply(c change, next func(ok bool)) {
	s := &l.setUp
	verify := func(a answer) {
		if a.silent {
			l.stoppedAnswering()
			return
		}
		s.applied = slices.DeleteFunc(s.applied, func(old change) bool { return old.name == c.name })
		ok := !a.refused && c.holds(a.payload)
		if ok {
			s.applied = append(s.applied, c)
		} else {
			s.refused = append(s.refused, c)
		}
		next(ok)
	}
	l.ask(request{frame: c.set, wait: answerWithin, tries: 2, then: func(answer) { l.ask(c.readBack(verify)) }})
}

func (l *Link) applyAll(changes []change, next func()) {
	if len(changes) == 0 {
		next()
		return
	}
	l.apply(changes[0], func(bool) { l.applyAll(changes[1:], next) })
}
