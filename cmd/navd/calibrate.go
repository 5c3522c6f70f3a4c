package main

import "github.com/spf13/cobra"

func newCalibrateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "calibrate",
		Short:   "Find a sensor's errors from a recording",
		Example: "  navd calibrate mag --imu imu.csv",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newCalibrateMagCommand(), newCalibrateIMUCommand())
	return cmd
}
