package doctor

import (
	"strings"
	"testing"

	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/ubx"
	"navd/internal/ntrip/ntriptest"
)

func TestCorrectionsAreTriedWithTheReceiversTimeAndPlace(t *testing.T) {
	t.Parallel()
	server, caFile := ntriptest.Certify(t, "127.0.0.1", linktest.Start.UTC())
	address := ntriptest.Serve(t, server, func(call *ntriptest.Call) {
		if !call.Admitted() || !strings.Contains(call.Request.Header.Get("Ntrip-GGA"), ",4800.00000,N,") {
			call.Say("HTTP/1.1 401 Unauthorized\r\n\r\n")
			return
		}
		call.Say("ICY 200 OK\r\n" + ntriptest.Frames(5))
		call.Hold()
	})
	for password, line := range map[string]string{ntriptest.Password: "ok base .*5 frames.*messages 4001", "wrong": "FAIL base .*refused the user"} {
		t.Run(line[:2], func(t *testing.T) {
			t.Parallel()
			device, _ := plug(t, linktest.F9(ubx.USB, 0))
			examine(t.Context(), t, newRig().host, "imu.driver=none gnss.configure=false gnss.device="+device+" base.url=ntrips://"+address+"/ROOF base.ca_file="+caFile+
				" base.user=rover base.password_file="+ntriptest.File(t, "password", password), line, "warn base .*gnss.configure = false")
		})
	}
}
