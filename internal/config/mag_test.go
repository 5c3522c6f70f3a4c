package config

import (
	"strings"
	"testing"

	"navd/internal/geo"
)

func TestIronReachesTheEngineThroughALog(t *testing.T) {
	given, err := Parse("navd.toml", nil, []string{"mag.hard_iron=[1, 2, 3]", "mag.soft_iron=[[2, 1, 0], [0, 1, 0], [0, 0, -1]]"})
	if err != nil {
		t.Fatal(err)
	}
	logged, err := Parse("log", given.TOML(), nil)
	if got := logged.Engine().Iron.Correct(geo.Splat(5)); err != nil || got != (geo.Vec3{X: 11, Y: 3, Z: -2}) {
		t.Errorf("got %v, %v", got, err)
	}
	if got := Default().Engine().Iron.Correct(geo.Splat(5)); got != geo.Splat(5) {
		t.Errorf("no iron gave %v", got)
	}
}

func TestBadIronIsRefused(t *testing.T) {
	for set, want := range map[string]string{
		"mag.hard_iron=[20000, 0, 0]":                     "µT",
		"mag.soft_iron=[1, 0, 0, 0, 1, 0, 0, 0, 1]":       "three rows",
		"mag.soft_iron=[1, 1, 1]":                         "three numbers",
		"mag.soft_iron=[[1, 0, 0], [1, 0, 0], [0, 0, 1]]": "flattens",
	} {
		if _, err := Parse("navd.toml", nil, []string{set}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", set, err, want)
		}
	}
}
