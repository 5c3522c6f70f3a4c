//go:build !linux

package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func newRunCommand() *cobra.Command { return needsLinux("run", "Navigate live") }

func newDemoCommand() *cobra.Command {
	return needsLinux("demo", "Run the daemon on a simulated robot")
}

func newDoctorCommand() *cobra.Command {
	return needsLinux("doctor", "Check the settings and the hardware")
}

// needsLinux stands in for a command, and refuses whatever its flags are.
func needsLinux(name, short string) *cobra.Command {
	return &cobra.Command{
		Use:                name,
		Short:              short + " (needs Linux)",
		DisableFlagParsing: true,
		RunE: func(*cobra.Command, []string) error {
			return fmt.Errorf("navd %s needs Linux: run it on the robot; here, try navd sim, navd replay and navd report", name)
		},
	}
}
