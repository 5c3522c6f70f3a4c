package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"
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
