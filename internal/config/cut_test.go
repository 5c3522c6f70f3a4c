package config

import (
	"strings"
	"testing"

	"navd/internal/engine"
)

func TestACutLastLineIsDroppedWithAWarning(t *testing.T) {
	const above = "vehicle = \"car\"\r\n\r\n"
	want := Default()
	want.Vehicle = engine.Car
	for _, line := range []string{
		`gnss.lever_arm = [0.3, -2e-1, +1]`, `base.password = "se\"cret"`, `imu.axes = '-y,-x,-z'`, `[gnss]`, `[[output.streams]]`,
		`gnss.configure = False`, `log.enabled = true`, `output.streams = [{ url = "udp://127.0.0.1:1", views = ["enu"], rate = 5 }]`,
	} {
		for n := 1; n < len(line); n++ {
			s, err := loadText(t, above+line[:n])
			if err != nil || string(s.TOML()) != string(want.TOML()) || len(s.Warnings) != 1 ||
				!strings.HasSuffix(s.Warnings[0], "navd.toml:3: dropped the last line, which has no end and looks cut short") {
				t.Errorf("%s: got %q, %v", line[:n], s.Warnings, err)
			}
		}
	}
}

func TestAMistakeIsNotTakenForACut(t *testing.T) {
	for document, want := range map[string]string{
		"# rig\nvehicle = car":                        "navd.toml:2: not valid TOML",
		"# rig\nvehicle = \"car\n":                    "navd.toml:2: not valid TOML",
		"# rig\nfilter.max_delay = 0,5":               "navd.toml:2: not valid TOML",
		"vehicle = car\n[gn":                          "navd.toml:1: not valid TOML",
		"vehicle = \"car\"\nvehicle = \"air\"":        "not valid TOML",
		"gnss.lever_arm = [\n0.3,\n0":                 "not valid TOML", // more than a line would be lost
		"hello":                                       "navd.toml:1: not valid TOML",
		"vehicle = \"car\"\nfilter.max_delay = 500.0": "navd.toml:2: filter.max_delay",
	} {
		if _, err := loadText(t, document); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", document, err, want)
		}
	}
	if s, err := loadText(t, "# rig\nvehicle = \"car\""); err != nil || s.Vehicle != engine.Car || s.Warnings != nil {
		t.Errorf("a whole line with no end: got %v, %q, %v", s.Vehicle, s.Warnings, err)
	}
}
