package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"

	"navd/internal/testenv"
)

// asService returns navd run with the packaged settings, in the surroundings that systemd
// gives it. A file stands for the journal, and the function returns what it holds.
func asService(t *testing.T, binary, notifySocket string, args ...string) (*exec.Cmd, func() string) {
	t.Helper()
	dir := t.TempDir()
	journal, err := os.Create(filepath.Join(dir, "journal"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = journal.Close() })
	var stat syscall.Stat_t
	if err := syscall.Stat(journal.Name(), &stat); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), binary, append([]string{
		"run", "--config", filepath.Join(testenv.Root(t), "packaging", "navd.toml"), "--set=gnss.device=" + dir + "/ublox",
		"--set=input.listen=udp://127.0.0.1:0", `--set=web.listen=""`, "--set=output.streams=[]",
	}, args...)...)
	cmd.Stderr = journal
	cmd.Env = []string{
		"NOTIFY_SOCKET=" + notifySocket, "WATCHDOG_USEC=200000", "STATE_DIRECTORY=" + dir,
		fmt.Sprintf("JOURNAL_STREAM=%d:%d", stat.Dev, stat.Ino),
	}
	return cmd, func() string {
		text, err := os.ReadFile(journal.Name())
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
}

func TestUnderSystemd(t *testing.T) {
	binary, systemd := liveBinary(t), testenv.ListenNotify(t)
	wantMatch := func(pattern, text string) {
		t.Helper()
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("%s does not match:\n%s", pattern, text)
		}
	}

	cmd, journal := asService(t, binary, systemd.Path)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if first := systemd.Next(); first["READY"] != "1" {
		t.Errorf("the first notification is %v", first)
	}
	systemd.Await("STATUS", "/ublox")
	for range 5 { // with no sensor at all
		if state := systemd.Next(); state["WATCHDOG"] != "1" {
			t.Errorf("the watchdog is not fed: %v", state)
		}
	}
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	systemd.Await("STOPPING", "1")
	if err := cmd.Wait(); err != nil {
		t.Errorf("after SIGTERM: %v", err)
	}
	wantMatch(`^(<[346]>.*\n)+<6>stopped .*\n$`, journal())
	wantMatch(`(?m)^<4>source unavailable.*/ublox`, journal())

	cmd, journal = asService(t, binary, systemd.Path, "--set=vehicel=car")
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != exitConfig {
		t.Errorf("with a wrong setting: %v", err)
	}
	wantMatch(`^<3>.*vehicel.*\n$`, journal())

	cmd, _ = asService(t, binary, systemd.Path, "--set=vehicel=car")
	cmd.Stderr = nil
	redirected, _ := cmd.CombinedOutput() // JOURNAL_STREAM now names another file
	wantMatch(`^navd: .*vehicel`, string(redirected))
}
