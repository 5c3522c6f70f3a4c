package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"navd/internal/status"
)

// shownDaemon is a process of navd run or navd demo, and its server's address.
type shownDaemon struct {
	cmd             *exec.Cmd
	binary, address string
}

func startShown(t *testing.T, binary string, args ...string) shownDaemon {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), binary,
		append(args, "--set=input.listen=udp://127.0.0.1:0", "--set=output.streams=[]", "--set=log.dir="+t.TempDir(), "--set=state.dir="+t.TempDir())...)
	pipe, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	var messages string
	for lines := bufio.NewScanner(pipe); lines.Scan(); messages += lines.Text() + "\n" {
		if url := regexp.MustCompile(`dashboard.*http://([\d.:]+)/`).FindStringSubmatch(lines.Text()); url != nil {
			go func() { _, _ = io.Copy(io.Discard, pipe) }()
			return shownDaemon{cmd, binary, url[1]}
		}
	}
	t.Fatalf("no address in:\n%s", messages)
	return shownDaemon{}
}

func (d shownDaemon) status(t *testing.T, args ...string) *exec.Cmd {
	return exec.CommandContext(t.Context(), d.binary, append([]string{"status", "--set=web.listen=" + d.address}, args...)...)
}

// await watches the reports until one is as wanted, and ends the watch as a user would.
func (d shownDaemon) await(t *testing.T, wanted func(*status.Report) bool) (r status.Report) {
	t.Helper()
	watch := d.status(t, "--watch", "--json")
	pipe, err := watch.StdoutPipe()
	if err == nil {
		err = watch.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(time.Minute, func() { _ = watch.Process.Kill() }).Stop()
	for reports := json.NewDecoder(pipe); r.Format == 0 || !wanted(&r); {
		if err := reports.Decode(&r); err != nil {
			t.Fatalf("%v, after %+v", err, r)
		}
	}
	_ = watch.Process.Signal(os.Interrupt)
	if err := watch.Wait(); err != nil {
		t.Errorf("after Ctrl-C: %v", err)
	}
	return r
}

func (d shownDaemon) wantPage(t *testing.T, path string, code int, want string) {
	t.Helper()
	reply, err := http.Get("http://" + d.address + path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reply.Body.Close() }()
	if body, _ := io.ReadAll(reply.Body); reply.StatusCode != code || !bytes.Contains(body, []byte(want)) {
		t.Errorf("%s: %s: %.500s", path, reply.Status, body)
	}
}

func TestStatusOfTheRealBinary(t *testing.T) {
	t.Parallel()
	binary, absent := liveBinary(t), filepath.Join(t.TempDir(), "absent")
	run := startShown(t, binary, "run", "--set=web.listen=127.0.0.1:0", "--set=imu.driver=none", "--set=gnss.device="+absent)
	run.await(t, func(r *status.Report) bool {
		return strings.HasPrefix(r.Waiting, "waiting for "+absent+", which is down")
	})
	run.wantPage(t, "/healthz", http.StatusServiceUnavailable, "no position; waiting for "+absent)
	if out, err := run.status(t).Output(); err != nil || !bytes.Contains(out, []byte("FAILING: no position")) {
		t.Errorf("%v: %s", err, out)
	}

	second := exec.CommandContext(t.Context(), binary, "run", "--set=web.listen="+run.address,
		"--set=input.listen=udp://127.0.0.1:0", "--set=output.streams=[]", "--set=log.dir="+t.TempDir(), "--set=state.dir="+t.TempDir())
	if out, err := second.CombinedOutput(); err == nil || !bytes.Contains(out, []byte("web.listen: "+run.address+": address already in use")) {
		t.Errorf("a second daemon: %v: %s", err, out)
	}

	demo := startShown(t, binary, "demo", "--set=web.listen="+run.address)
	r := demo.await(t, func(r *status.Report) bool { return r.Healthy && r.Solution.Mode == "aided" && r.UptimeS > 1 })
	if demo.address == run.address || len(r.Satellites) != 14 || r.Fix == nil || r.Aids[0].Accepted == 0 ||
		len(r.Learned) == 0 || !strings.HasPrefix(r.Events[0].Text, "started") {
		t.Errorf("the demo at %s: %+v", demo.address, r)
	}
	demo.wantPage(t, "/", http.StatusOK, "<html")
	demo.wantPage(t, "/history.json", http.StatusOK, `"raw_fix":{"lat":`)
	demo.wantPage(t, "/metrics", http.StatusOK, `navd_sensor_inputs_total{sensor="sim:imu"}`)

	_ = run.cmd.Process.Signal(syscall.SIGTERM)
	if err := run.cmd.Wait(); err != nil {
		t.Errorf("navd run: %v", err)
	}
	if out, err := run.status(t).CombinedOutput(); err == nil || !bytes.Contains(out, []byte("no navd is running at "+run.address)) {
		t.Errorf("with no daemon: %v: %s", err, out)
	}
}

func TestStatusFindsTheServiceAndKeepsItsTextHarmless(t *testing.T) {
	daemon := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "{\"format\":1,\n\"waiting\":\"sky\\u001b[2J\u009b\",\"later\":7}")
	}))
	defer daemon.Close()
	settings := filepath.Join(t.TempDir(), "navd.toml")
	if err := os.WriteFile(settings, fmt.Appendf(nil, "web.listen = %q\n", daemon.Listener.Addr()), 0o600); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"":                             "sky�[2J�\n",
		"--json":                       `{"format":1,"waiting":"sky\u001b[2J�","later":7}` + "\n",
		`--set=web.listen=""`:          "cannot be asked",
		"--set=web.listen=127.0.0.1:0": "has port 0",
	} {
		var out bytes.Buffer
		cmd := newStatusCommand(settings)
		cmd.SetOut(&out)
		cmd.SetErr(&out)
		cmd.SetArgs(append([]string{}, strings.Fields(args)...))
		if err := cmd.ExecuteContext(t.Context()); !strings.Contains(out.String(), want) {
			t.Errorf("%s: %v: %s", args, err, &out)
		}
	}
}

func TestWatchKeepsTheFirstLinesOnASmallScreen(t *testing.T) {
	if got := fitScreen("1234\n12345\n1\n2\n", 4, 5); got != "1234\n12345\n1\n" {
		t.Errorf("%q", got)
	}
}
