package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"navd/internal/config"
	"navd/internal/imu"
	"navd/internal/record"
	"navd/internal/sim"
)

// addCompletions tells the shell what the arguments and flags of cmd and its subcommands take.
// It goes by the placeholders in their help, such as FILE, so a new flag needs nothing here.
func addCompletions(cmd *cobra.Command) {
	switch _, operands, _ := strings.Cut(cmd.Use, " "); {
	case strings.Contains(operands, "SCENARIO"):
		cmd.ValidArgsFunction = completeScenario
	case operands == "":
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		_ = cmd.RegisterFlagCompletionFunc(flag.Name, flagCompletion(flag)) // it fails only if the flag has its own
	})
	for _, sub := range cmd.Commands() {
		addCompletions(sub)
	}
}

func flagCompletion(flag *pflag.Flag) cobra.CompletionFunc {
	oneOf := func(words []string) cobra.CompletionFunc {
		return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	}
	switch placeholder, _ := pflag.UnquoteUsage(flag); placeholder {
	case "FILE", "PATH":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	case "DIR":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case "KEY=VALUE":
		return completeSetting
	case "GRADE":
		return oneOf(imu.GradeNames())
	case "VIEWS":
		return oneOf(record.ViewNames())
	case "FORMAT":
		return oneOf(record.TrackFormats())
	case "FAULT":
		return completeFault
	case "FORM":
		return oneOf(sim.WheelFormNames())
	}
	return cobra.NoFileCompletions
}

func completeScenario(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		for _, scenario := range sim.Catalogue() {
			names = append(names, cobra.CompletionWithDesc(scenario.Name, scenario.About))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// completeFault offers the names of the faults, each with its form.
func completeFault(*cobra.Command, []string, string) (offers []string, _ cobra.ShellCompDirective) {
	for _, form := range sim.FaultForms() {
		name, _, _ := strings.Cut(form, ":")
		offers = append(offers, cobra.CompletionWithDesc(name+":", form))
	}
	return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// completeSetting offers the keys, and after the equals sign the words that the key takes.
func completeSetting(_ *cobra.Command, _ []string, typed string) (offers []string, directive cobra.ShellCompDirective) {
	directive = cobra.ShellCompDirectiveNoFileComp
	if key, _, hasKey := strings.Cut(typed, "="); hasKey {
		for _, word := range config.Words(key) {
			offers = append(offers, key+"="+word)
		}
	} else {
		directive |= cobra.ShellCompDirectiveNoSpace
		for _, key := range config.Keys() {
			offers = append(offers, key+"=")
		}
	}
	return slices.DeleteFunc(offers, func(offer string) bool { return !strings.HasPrefix(offer, typed) }), directive
}
