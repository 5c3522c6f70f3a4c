package link

import "navd/internal/gnss/ubx"

// Ready reports whether corrections may be sent now, and the line's baud rate, or 0 if it has
// none. They may not while the rate is sought or the receiver is being set up. One that has
// never answered is not kept from them each time that it is asked again.
func (l *Link) Ready() (baud int, ok bool) {
	switch s := &l.setUp; {
	case l.search.active:
		return 0, false
	case s.complete && !s.onUART():
		return 0, true
	case s.complete || l.pending == nil:
		return l.baud, true
	}
	return l.baud, l.pending.reply == ubx.IDMonVer && l.now.Sub(l.search.since) > retryInterval
}

// rtcmInput has our port accept RTCM 3. A receiver without RTK refuses it.
func (d *dialect) rtcmInput() change {
	const name = "RTCM 3 input"
	if d.version.HasKeys() {
		return byKey(name, ubx.KeyRTCMIn(d.prt.PortID), 1)
	}
	prt := d.prt
	prt.InProtoMask |= ubx.ProtoRTCM3
	return legacy(name, prt.Append(nil), nil, 12, byte(prt.InProtoMask))
}
