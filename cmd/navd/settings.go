package main

import (
	"github.com/spf13/cobra"

	"navd/internal/config"
)

// addSettingsFlags gives cmd --config and --set, and returns the function that loads
// the settings once the flags are parsed.
func addSettingsFlags(cmd *cobra.Command) func() (config.Settings, error) {
	path := cmd.Flags().String("config", "", "read settings from this TOML `FILE`")
	sets := cmd.Flags().StringArray("set", nil, "override one setting, as `KEY=VALUE` with a TOML value or a bare word; repeatable")
	return func() (config.Settings, error) { return config.Load(*path, *sets) }
}
