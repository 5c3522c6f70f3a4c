package main

import (
	"path/filepath"
	"strings"
	"testing"

	"navd/internal/doctor"
)

func TestDoctorExitStatus(t *testing.T) {
	const bare = "--set input.listen=udp://127.0.0.1:0 --set imu.driver=none "
	absent := filepath.Join(t.TempDir(), "absent")
	for args, want := range map[string]struct {
		status int
		text   string
	}{
		bare:                                 {0, "skip  receiver"},
		bare + "--set gnss.device=" + absent: {exitFailure, "navd: checks failed: receiver"},
		bare + "--set imu.driver=mpu6050":    {exitConfig, "FAIL  settings"},
		bare + "--port " + absent:            {exitFailure, "for a rig with no settings"},
		"--bus spi0":                         {exitFailure, "is no bus"},
		"--port " + absent:                   {exitFailure, "no IMU and no receiver found"},
	} {
		var output strings.Builder
		root := newRootCommand()
		root.SetArgs(strings.Fields("doctor " + args))
		root.SetOut(&output)
		root.SetErr(&output)
		if status := execute(t.Context(), root); status != want.status || !strings.Contains(output.String(), want.text) {
			t.Errorf("%s: status %d and %q, want %+v", args, status, &output, want)
		}
	}
}

func TestDoctorOnlyListsWithoutATerminal(t *testing.T) {
	cmd := newDoctorCommand()
	cmd.SetIn(strings.NewReader("y\n"))
	allowed, err := askForPlaces(cmd, doctor.Places{Buses: []string{"/dev/i2c-1"}})
	if !allowed.Empty() || err == nil || !strings.Contains(err.Error(), "this machine has /dev/i2c-1") {
		t.Errorf("%v, %v", allowed, err)
	}
}
