package daemon

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"navd/internal/clock"
	"navd/internal/gnss/link"
	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/ntrip/ntriptest"
)

// The certificate is valid only by the receiver's time. The caster first refuses, repeating the
// password, and later drops the link within a frame.
func TestCorrectionsReachTheReceiverAndThePasswordGoesNowhere(t *testing.T) {
	t.Parallel()
	const count = 20
	frames, configured, calls := ntriptest.Frames(count), make(chan struct{}), make(chan int, 3)
	calls <- 0
	server, caFile := ntriptest.Certify(t, "127.0.0.1", linktest.Start.UTC())
	address := ntriptest.Serve(t, server, func(call *ntriptest.Call) {
		n := <-calls
		calls <- n + 1
		if n == 0 || !call.Admitted() {
			call.Say("HTTP/1.1 401 " + ntriptest.Password + call.Request.Header.Get("Authorization") + "\r\n\r\n")
			return
		}
		call.Say("ICY 200 OK\r\n")
		if gga, _ := call.Uploads.ReadString('\n'); !strings.Contains(gga, ",4800.00000,N,01100.00000,E,") {
			t.Errorf("uploaded %q", gga)
		}
		select {
		case <-configured:
		case <-t.Context().Done():
		}
		if call.Say(frames + frames[:9]); n > 1 {
			call.Hold()
		}
	})
	device, logDir, r := filepath.Join(t.TempDir(), "receiver"), t.TempDir(), linktest.F9(ubx.UART1, 38400)
	r.Saved[linktest.KeyRTCMIn] = 0
	unplug := linktest.Plug(t, device, r)
	d, err := open(t, "gnss.device="+device, "imu.driver=none", "log.enabled=true", "log.dir="+logDir, "web.listen=127.0.0.1:0",
		"base.url=ntrips://"+address+"/ROOF", "base.ca_file="+caFile, "base.user=rover", "base.password_file="+ntriptest.File(t, "p", ntriptest.Password))
	if err != nil {
		t.Fatal(err)
	}
	source := d.sources[2].(*correctionSource)
	source.client.Timing.RetryFirst, source.client.Timing.RetryLongest = 200*ms, 200*ms
	var hooked []byte
	source.onBaseFrame = func(f *scan.Frame) { hooked = append(hooked, f.Data...); d.onBaseFrame(f) }
	log, stop := background(t, d)
	fact := func(i int, key string) string { return d.Status().Sources[i].Fact(key) }
	page := func() string {
		reply, err := http.Get(strings.TrimSuffix(d.Status().URL, "/") + "/status.json")
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = reply.Body.Close() }()
		body, _ := io.ReadAll(reply.Body)
		return string(body)
	}
	var shown string
	eventually(t, "the refusal", func() bool { shown = page(); return strings.Contains(shown, "refused the user or the password") })
	eventually(t, "the set-up", func() bool { return fact(1, link.FactSetUp) == "done" })
	close(configured)
	eventually(t, "the frames", func() bool { return fact(2, factForwarded) == fmt.Sprint(2*count, " frames") })
	rows := d.Status().Rows
	eventually(t, "the receiver to read on", func() bool { return d.Status().Rows > rows+3 })
	if shown += page(); !strings.Contains(shown, "4001") || d.Status().Sources[2].Inputs != 2*count {
		t.Errorf("the status is %s", shown)
	}
	stop()
	unplug()
	if string(r.RTCM) != frames+frames || string(hooked) != frames+frames {
		t.Errorf("of %d bytes, the receiver has %d and the solver %d", 2*len(frames), len(r.RTCM), len(hooked))
	}
	logged := unpacked(t, logDir)
	if !strings.Contains(logged, "password_file") {
		t.Error("the field log's settings were not searched")
	}
	for _, secret := range []string{ntriptest.Password[:9], base64.RawStdEncoding.EncodeToString([]byte("rover:" + ntriptest.Password))} {
		if strings.Contains(log.String()+shown+logged, secret) {
			t.Errorf("%q is given away", secret)
		}
	}
}

// unpacked returns the field logs in dir, and what their chunks hold.
func unpacked(t *testing.T, dir string) string {
	var all bytes.Buffer
	paths, _ := filepath.Glob(filepath.Join(dir, "*.mcap"))
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all.Write(data)
		for i := range data {
			if bytes.HasPrefix(data[i:], []byte("\x28\xB5\x2F\xFD")) {
				chunk, _ := zstd.NewReader(bytes.NewReader(data[i:]), zstd.WithDecoderConcurrency(1))
				_, _ = all.ReadFrom(chunk) // it fails at the record after the chunk
				chunk.Close()
			}
		}
	}
	return all.String()
}

type countingWire struct {
	link.Wire
	bytes int
}

func (w *countingWire) Send(frame []byte) { w.bytes += len(frame) }

func TestForwardingYieldsToTheSetUpAndKeepsToTheBaudRate(t *testing.T) {
	for baud, fits := range map[int]bool{9600: false, 38400: true, 0: true} {
		w, wire := newForwarder(&Feed{}), &countingWire{}
		const setUp, total, bytesPerS = 40 * time.Second, 100 * time.Second, 2000
		for at := time.Duration(0); at < total; at += link.TickInterval {
			now := clock.Mono(0).Add(at)
			for i := 0; at%time.Second == 0 && i < 20; i++ {
				w.offer(&scan.Frame{Data: make([]byte, bytesPerS/20), LastRead: now})
			}
			w.pump(wire, baud, at >= setUp, now)
			if most := max(0, (at-setUp+forwardAhead).Seconds()*float64(baud)/10+100); at < setUp && wire.bytes > 0 || baud > 0 && float64(wire.bytes) > most {
				t.Fatalf("%d bytes by %v at %d baud", wire.bytes, at, baud)
			}
		}
		all, told := wire.bytes >= bytesPerS*int((total-setUp).Seconds()), len(w.feed.snapshot().Counts) > 0
		if all != fits || told == fits {
			t.Errorf("%d baud: %d bytes, and %v", baud, wire.bytes, w.feed.snapshot().Counts)
		}
	}
}

func TestAReceiverThatMayNotBeSpokenToIsNamed(t *testing.T) {
	address := ntriptest.Serve(t, nil, (*ntriptest.Call).Hold)
	d, err := open(t, "gnss.device="+filepath.Join(t.TempDir(), "receiver"), "gnss.configure=false", "base.url=ntrip://"+address+"/ROOF")
	if err != nil {
		t.Fatal(err)
	}
	log, stop := background(t, d)
	stop()
	log.want(t, "corrections do not reach the receiver: with gnss.configure = false")
}
