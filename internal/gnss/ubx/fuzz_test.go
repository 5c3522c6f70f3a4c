package ubx

import (
	"bytes"
	"strings"
	"testing"
)

type message interface {
	Decode(payload []byte) bool
	Append(b []byte) []byte
}

// FuzzPayload gives one payload to every decoder. What has an encoder must come back through it.
func FuzzPayload(f *testing.F) {
	f.Add([]byte{1: 1, 27: 0})
	f.Add([]byte{4: 2, 5: 1, 11: 1, 13: 1, 99: 0})
	f.Add(append(make([]byte, 40), "PROTVER=27.31                 "...))
	f.Fuzz(func(t *testing.T, p []byte) {
		for _, m := range []message{new(NavPVT), new(NavHPPosLLH), new(NavTimeGPS), new(NavEOE), new(CfgPrt), new(RxmRawx), new(RxmSfrbx)} {
			if !m.Decode(p) {
				continue
			}
			if frame := m.Append(nil); !m.Decode(payload(frame)) || !bytes.Equal(m.Append(nil), frame) {
				t.Errorf("%T does not come back from % X", m, frame)
			}
		}
		for _, m := range []interface{ Decode([]byte) bool }{
			new(NavRelPosNED), new(NavStatus), new(NavSol), new(NavPosECEF), new(NavPosLLH), new(NavVelECEF), new(NavVelNED), new(NavHPPosECEF), new(TimTP),
		} {
			m.Decode(p)
		}
		new(NavPVT).DecodeTimeUTC(p)
		new(Leap).Decode(IDNavTimeGPS, p)
		new(Leap).Decode(IDNavTimeLS, p)
		for i := range EsfRaw(p).Len() {
			EsfRaw(p).At(i)
		}
		for i := range EsfMeas(p).Len() {
			EsfMeas(p).At(i)
		}
		satellites, _ := NavSat(p).Len()
		for i := range satellites {
			NavSat(p).At(i)
		}
		if items := AppendItems(nil, Items(p)...); !bytes.HasPrefix(p[min(4, len(p)):], items) {
			t.Errorf("the items come back as % X", items)
		}
		if told := describe(p); strings.ContainsFunc(told, func(r rune) bool { return r < ' ' || r > '~' }) {
			t.Errorf("%q is not fit for a terminal", told)
		}
	})
}

// describe returns all that a payload could put into a message.
func describe(p []byte) string {
	told := Text(p)
	if v := (MonVer{}); v.Decode(p) {
		told += v.String()
	}
	if port, ok := OutputPort(p); ok {
		told += port.String()
	}
	for _, id := range []ID{IDMonHW, IDMonRF} {
		if r := (Radio{}); r.Decode(id, p) {
			told += r.Jamming.String() + r.Antenna.String()
		}
	}
	return told
}
