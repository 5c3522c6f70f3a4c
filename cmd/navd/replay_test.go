package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const restingIMU = "t,ax,ay,az,gx,gy,gz\n10.00,0,0,-9.8,0,0,0\n10.01,0,0,-9.8,0,0,0\n10.02,0,0,-9.8,0,0,0\n"

var replayFiles = map[string]string{
	"imu.csv":  restingIMU + "10.03,0,0,-9",
	"back.csv": restingIMU + "9,0,0,-9.8,0,0,0\n",
	"fix.csv":  "t,lat,lon,h\n10,40,-105,1580\n",
	"far.csv":  "t,lat,lon,h\n1440437440,40,-105,1580\n",
	"late.csv": "t,speed\n1440437440,0\n",
	"tick.csv": "t,left_ticks\n10,1\n",
	"bad.toml": "\nvehicel = 'car'\n",
	"ok.toml":  "vehicle = 'car'\n",
	"out.csv":  "an earlier result",
}

// replayInFolder runs navd replay in a new folder that holds replayFiles.
func replayInFolder(ctx context.Context, t *testing.T, args string) (stdout, stderr string, status int) {
	t.Chdir(t.TempDir())
	for name, content := range replayFiles {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out, messages strings.Builder
	root := newRootCommand()
	root.SetOut(&out)
	root.SetErr(&messages)
	root.SetArgs(strings.Fields("replay " + args))
	status = execute(ctx, root)
	return out.String(), messages.String(), status
}

func TestReplayKeepsRowsAndMessagesApart(t *testing.T) {
	rows, messages, status := replayInFolder(t.Context(), t, "--imu imu.csv --gnss fix.csv")
	if status != 0 || !strings.HasPrefix(rows, "t,lat,lon,") || strings.Count(rows, "\n") != 4 {
		t.Fatalf("status %d, with\n%s%s", status, rows, messages)
	}
	if !strings.HasPrefix(messages, "navd: warning: imu.csv:5: dropped") || !strings.Contains(messages, "\n3 rows") {
		t.Errorf("got %q", messages)
	}
	stdout, _, status := replayInFolder(t.Context(), t, "--imu imu.csv --gnss fix.csv --out out.csv")
	if got, err := os.ReadFile("out.csv"); status != 0 || stdout != "" || string(got) != rows {
		t.Errorf("status %d, %v; the file holds %q", status, err, got)
	}
}

func TestFailedReplayChangesNoFile(t *testing.T) {
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx        context.Context
		args, want string
	}{
		{t.Context(), "--imu fix.csv", "fix.csv:1: missing column ax"},
		{t.Context(), "--imu back.csv", "back.csv:5: column t: time runs backwards"},
		{t.Context(), "--imu imu.csv --gnss far.csv", "do not overlap"},
		{t.Context(), "--imu imu.csv --wheel late.csv", "do not overlap"},
		{t.Context(), "--imu imu.csv --wheel tick.csv", "tick.csv:1: column left_ticks: ticks are needed for both wheels"},
		{t.Context(), "--wheel late.csv", "--wheel needs --gnss or --imu"},
		{t.Context(), "--imu imu.csv --wheel late.csv --out late.csv", "it is the input"},
		{t.Context(), "--imu imu.csv --config bad.toml", "bad.toml:2"},
		{t.Context(), "--imu imu.csv --set vehicel=car", "vehicel"},
		{t.Context(), "--imu imu.csv --outage 80", `--outage "80"`},
		{t.Context(), "--imu imu.csv --out imu.csv", "it is the input"},
		{t.Context(), "--imu imu.csv --config ok.toml --out ok.toml", "it is the input"},
		{t.Context(), "imu.csv", "--imu"},
		{interrupted, "--imu imu.csv", "replay stopped"},
	} {
		_, messages, status := replayInFolder(c.ctx, t, "--out out.csv "+c.args)
		lines := strings.Split(strings.TrimSpace(messages), "\n")
		if status == 0 || !strings.Contains(lines[len(lines)-1], c.want) {
			t.Errorf("%s: status %d with %q, want %q", c.args, status, messages, c.want)
		}
		names, _ := filepath.Glob("*")
		for _, name := range names {
			if got, _ := os.ReadFile(name); replayFiles[name] == "" || string(got) != replayFiles[name] {
				t.Errorf("%s: left %s with %q", c.args, name, got)
			}
		}
	}
}
