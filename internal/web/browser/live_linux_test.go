package browser

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/creack/pty"

	"navd/internal/gnss/link/linktest"
)

func TestLive(t *testing.T) {
	shared := newTab(t)
	navd := filepath.Join(t.TempDir(), "navd")
	if out, err := exec.Command("go", "build", "-o", navd, "navd/cmd/navd").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Run("demo", func(t *testing.T) { testDemo(t, shared.sibling(t), navd) })
	t.Run("a receiver's text stays text", func(t *testing.T) { testReceiverText(t, shared.sibling(t), navd) })
}

// start runs navd until the test ends, and returns its dashboard's address once that answers.
func start(t *testing.T, navd string, args ...string) string {
	t.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	address := free.Addr().String()
	must(t, free.Close())

	cmd := exec.Command(navd, append(args, "--set", fmt.Sprintf("web.listen=%q", address), "--set", "output.streams=[]")...)
	cmd.Env = append(os.Environ(), "STATE_DIRECTORY="+t.TempDir())
	cmd.Stderr = t.Output()
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	url := "http://" + address + "/"
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		if reply, err := http.Head(url); err == nil {
			must(t, reply.Body.Close())
			return url
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

func testDemo(t *testing.T, b *tab, navd string) {
	url := start(t, navd, "demo")
	for _, s := range []screen{phone, desktop} {
		b.open(url, s)
		b.awaitText("#headline", "Aided")
		b.await(`$("#track .aided") && $("#aids .nis")`)
		for _, live := range []string{
			textOf("#position div"), textOf("#angles"), textOf("#aids .dim"), textOf("#sensors"),
			`$("#track .aided").getAttribute("d")`, `$("#track .raw").getAttribute("d")`, `$("#aids .nis").getAttribute("d")`,
		} {
			b.await(fmt.Sprintf("%s !== %q", live, eval[string](b, live)))
		}
	}
	b.await(`$("#sky .used") && $("#track .error")`)
	b.checkScreens("demo")

	if *screenshots != "" {
		b.awaitText("#headline", "Coasting")
		time.Sleep(2 * time.Second) // for the ellipse to grow
		b.checkScreens("coasting")
		b.resize(desktop)
		b.awaitText("#headline", "Aided")
		time.Sleep(4 * time.Second) // for the track to go on beyond the outage
		b.save("dashboard", chromedp.CaptureScreenshot())
	}
	b.checkConduct()
}

func testReceiverText(t *testing.T, b *tab, navd string) {
	receiver, port, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { _, _ = receiver.Close(), port.Close() })
	go func() { _, _ = io.Copy(io.Discard, receiver) }()
	go func() {
		for range time.Tick(200 * time.Millisecond) {
			if _, err := receiver.Write(linktest.Sentence("GPTXT,01,01,01," + markup)); err != nil {
				return
			}
		}
	}()
	b.open(start(t, navd, "run", "--set", "gnss.device="+port.Name(),
		"--set", "gnss.configure=false", "--set", "imu.driver=none", "--set", "input.listen=udp://127.0.0.1:0"), phone)
	b.awaitText("#events", markup)
	if eval[bool](b, `Boolean($("#planted"))`) {
		t.Error("the receiver's text became an element")
	}
	b.checkScreens("receiver")
	b.checkConduct()
}
