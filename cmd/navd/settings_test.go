package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"navd/internal/testenv"
)

func TestExitStatusAndLastLine(t *testing.T) {
	for args, want := range map[string]struct {
		status int
		stderr string
	}{
		"probe --set imu.axes=-y,-x,-z --set vehicle=car": {0, ""},
		"probe --set filter.max_delay=500":                {78, "navd: --set: filter.max_delay: must be a number from 0 to 10 s, not 500\n"},
		"probe --nonsense":                                {1, "navd: unknown flag: --nonsense; see navd probe --help\n"},
		"probe fail":                                      {1, "navd: first second\n"},
	} {
		probe := &cobra.Command{Use: "probe"}
		load := addSettingsFlags(probe)
		probe.RunE = func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return errors.Join(errors.New("first"), errors.New("second"))
			}
			_, err := load()
			return err
		}
		var output strings.Builder
		root := newRootCommand()
		root.AddCommand(probe)
		root.SetArgs(strings.Fields(args))
		root.SetOut(&output)
		root.SetErr(&output)
		if status := execute(t.Context(), root); status != want.status || output.String() != want.stderr {
			t.Errorf("%s: status %d and %q, want %+v", args, status, output.String(), want)
		}
	}
}

func TestACutLineOfSettingsIsToldOnce(t *testing.T) {
	log := filepath.Join(testenv.Root(t), "internal", "fieldlog", "testdata", "version1.mcap")
	t.Chdir(t.TempDir())
	if err := os.WriteFile("cut.toml", []byte("vehicle = \"car\"\ngnss.lever_arm = [0.3,"), 0o600); err != nil {
		t.Fatal(err)
	}
	wantCommand(t, 0, "sim car --duration 5 --out s")
	for _, args := range [][]string{
		{"replay", "--gnss", "s/fixes.csv"}, {"replay", log}, {"report", "--gnss", "s/fixes.csv", "--reference", "s/truth.csv"},
	} {
		if _, messages := runOffline(t, 0, append(args, "--config", "cut.toml")...); strings.Count(messages, "warning: cut.toml:2: dropped the last line") != 1 {
			t.Errorf("%s: %s", args, messages)
		}
	}
}
