package main

import (
	"errors"

	"github.com/spf13/cobra"

	"navd/internal/calibrate"
	"navd/internal/config"
)

// addSourceFlags gives cmd --imu, --run, --config and --set. The function that it returns finds
// the recording, and loads the settings by which that is read.
func addSourceFlags(cmd *cobra.Command, job string) func(logs []string) (calibrate.Source, config.Settings, error) {
	csv := cmd.Flags().String("imu", "", "read IMU samples from this CSV `FILE`")
	findLog, loadSettings := addRunFlag(cmd), addSettingsFlags(cmd)
	return func(logs []string) (source calibrate.Source, settings config.Settings, err error) {
		source = calibrate.Source{CSV: *csv, Progress: cmd.ErrOrStderr(), Job: job}
		switch {
		case (len(logs) == 0) == (*csv == ""):
			err = errors.New("name one recording: a field log, or --imu FILE")
		case len(logs) > 0:
			source.Log, err = findLog(logs)
		case cmd.Flags().Changed("run"):
			err = errors.New("--run chooses among the field logs in a folder, so it does not go with --imu")
		}
		if err != nil {
			return source, settings, err
		}
		settings, err = loadSettings()
		source.Files = settings.Files
		return source, settings, err
	}
}
