package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"navd/internal/version"
)

func TestCompletion(t *testing.T) {
	const (
		files   = cobra.ShellCompDirectiveDefault
		noFiles = cobra.ShellCompDirectiveNoFileComp
	)
	for line, want := range map[string]struct {
		offers    string
		directive cobra.ShellCompDirective
	}{
		"repl":                         {"replay", noFiles},
		"replay lo":                    {"", files},
		"replay --imu i":               {"", files},
		"replay --state s":             {"", cobra.ShellCompDirectiveFilterDirs},
		"replay --outage 6":            {"", noFiles},
		"replay --set gnss.lev":        {"gnss.lever_arm=", noFiles | cobra.ShellCompDirectiveNoSpace},
		"status --set dvl.beam":        {"dvl.beam_azimuths= dvl.beam_tilt=", noFiles | cobra.ShellCompDirectiveNoSpace},
		"report --set gnss.coupling=":  {"gnss.coupling=loose gnss.coupling=tight", noFiles},
		"report --set log.enabled=f":   {"log.enabled=false", noFiles},
		"report --set gnss.lever_arm=": {"", noFiles},
		"report --set nonsense=":       {"", noFiles},
		"export --format g":            {"gpx kml tum", noFiles},
		"status x":                     {"", noFiles},
		"sim car x":                    {"", noFiles},
		"analyze budget --grade c":     {"consumer industrial tactical navigation", noFiles},
	} {
		got := strings.Join(strings.Fields(wantCommand(t, 0, cobra.ShellCompNoDescRequestCmd+" "+line)), " ")
		if want := strings.TrimSpace(fmt.Sprintf("%s :%d", want.offers, want.directive)); got != want {
			t.Errorf("navd %s: got %q, want %q", line, got, want)
		}
	}
	if got := wantCommand(t, 0, cobra.ShellCompNoDescRequestCmd+" sim c"); !strings.Contains("\n"+got, "\ncar\n") {
		t.Errorf("the scenarios are %q", got)
	}
	if got := wantCommand(t, 0, cobra.ShellCompNoDescRequestCmd+" sim --fault o"); !strings.Contains("\n"+got, "\noutage:\n") {
		t.Errorf("the faults are %q", got)
	}
}

func TestVersion(t *testing.T) {
	if got, want := wantCommand(t, 0, "--version"), "navd "+version.String()+"\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
