package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"navd/internal/doctor"
)

func newDoctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the settings and the hardware, or suggest settings",
		Long: "With --config or --set, check the settings, the buses, the IMU, the receiver and its pulse,\n" +
			"and say what to do about each fault. Stop the daemon first, and keep the rig level and still.\n\n" +
			"With neither, suggest settings as TOML on standard output. Only the buses and ports that\n" +
			"--bus and --port name are probed, or on a terminal, those that you confirm.",
		Example: "  navd doctor --bus /dev/i2c-1 --port /dev/ttyACM0 > navd.toml\n  navd doctor --config navd.toml",
		Args:    cobra.NoArgs,
	}
	load := addSettingsFlags(cmd)
	var named doctor.Places
	cmd.Flags().StringArrayVar(&named.Buses, "bus", nil, "look for an IMU on this SPI port or I2C bus, given by its `PATH`; repeatable")
	cmd.Flags().StringArrayVar(&named.Ports, "port", nil, "look for a receiver on this serial port, given by its `PATH`; repeatable")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		host, configured := doctor.Linux(), cmd.Flags().Changed("config") || cmd.Flags().Changed("set")
		switch {
		case configured && !named.Empty():
			return errors.New("--bus and --port are for a rig with no settings: leave them out, or leave out --config and --set")
		case configured:
			settings, err := load()
			if err != nil {
				return err
			}
			return doctor.Examine(cmd.Context(), settings, host, cmd.OutOrStdout())
		case named.Empty():
			var err error
			if named, err = askForPlaces(cmd, doctor.List(host)); err != nil {
				return err
			}
		}
		return doctor.Suggest(cmd.Context(), named, host, cmd.OutOrStdout(), cmd.ErrOrStderr())
	}
	return cmd
}

func askForPlaces(cmd *cobra.Command, present doctor.Places) (allowed doctor.Places, err error) {
	if present.Empty() {
		return allowed, errors.New("this machine shows no SPI port, I2C bus or receiver's port: enable the bus and plug the receiver in, " +
			"or name one with --bus or --port; --config checks settings that you have")
	}
	if in, ok := cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(in.Fd())) {
		allowed = present.Confirm(cmd.Context(), in, cmd.ErrOrStderr())
	}
	if allowed.Empty() {
		err = fmt.Errorf("nothing was probed: name the IMU's bus with --bus and the receiver's port with --port; this machine has %s",
			strings.Join(slices.Concat(present.Buses, present.Ports), ", "))
	}
	return allowed, err
}
