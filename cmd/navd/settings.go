package main

import (
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"navd/internal/config"
)

// addSettingsFlags gives cmd --config and --set, and returns the function that loads
// the settings once the flags are parsed. That reads the file, and warns of it, only once.
func addSettingsFlags(cmd *cobra.Command) func() (config.Settings, error) {
	cmd.Flags().String("config", "", "read settings from this TOML `FILE`")
	cmd.Flags().StringArray("set", nil, "override one setting, as `KEY=VALUE` with a TOML value or a bare word; repeatable")
	return sync.OnceValues(func() (config.Settings, error) {
		settings, err := config.Load(configFlag(cmd), setFlags(cmd))
		printWarnings(cmd, settings.Warnings)
		return settings, err
	})
}

func configFlag(cmd *cobra.Command) string { return cmd.Flag("config").Value.String() }

func setFlags(cmd *cobra.Command) []string {
	return cmd.Flag("set").Value.(pflag.SliceValue).GetSlice()
}

// preferLogged returns the settings that a field log holds, changed by --set. With --config,
// or where the source was no log and logged is nil, it returns those that were given.
func preferLogged(cmd *cobra.Command, given config.Settings, source string, logged []byte) (config.Settings, error) {
	if logged == nil || cmd.Flags().Changed("config") {
		return given, nil
	}
	return config.Parse("the settings in "+source, logged, setFlags(cmd))
}
