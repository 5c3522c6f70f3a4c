package ubx

import (
	"fmt"
	"strings"
	"testing"
)

// ubxtool 3.22 decodes each of these frames to the meaning that it has here.
func TestConfigurationFrames(t *testing.T) {
	prt := CfgPrt{PortID: UART1, Mode: 0x8D0, BaudRate: 230400, InProtoMask: 0x23, OutProtoMask: 1}
	for want, frame := range map[string][]byte{
		"B5 62 06 8A 14 00 00 01 00 00 07 00 91 20 01 01 00 21 30 C8 00 21 00 11 20 04 CE 13": ValSet(
			Item{KeyMsgOut(IDNavPVT, UART1), 1}, Item{KeyRateMeas, 200}, Item{KeyDynModel, uint64(Automotive)}),
		"B5 62 06 01 03 00 01 07 01 13 51":                                                    CfgMsg(IDNavPVT, 1),
		"B5 62 06 08 06 00 C8 00 01 00 01 00 DE 6A":                                           CfgRate(200),
		"B5 62 06 24 24 00 01 00 04" + strings.Repeat(" 00", 33) + " 53 70":                   CfgNav5Model(Automotive),
		"B5 62 06 00 14 00 01 00 00 00 D0 08 00 00 00 84 03 00 23 00 01 00 00 00 00 00 9E BC": prt.Append(nil),
	} {
		if got := fmt.Sprintf("% X", frame); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestShortPayloadsAreRefused(t *testing.T) {
	for n := range 16 {
		p := []byte(strings.Repeat("\x40", n))
		if new(MonVer).Decode(p) || new(CfgPrt).Decode(p) || new(TimTP).Decode(p) || new(Leap).Decode(IDNavTimeLS, p) ||
			new(Radio).Decode(IDMonRF, p) || new(Radio).Decode(IDMonHW, p) || len(Items(p)) > n/12 || EsfRaw(p).Len() > n/12 {
			t.Errorf("%d bytes were taken for a message", n)
		}
	}
}
