package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
)

// completeMission offers the examples, mission files and folders for the first
// argument, and leaves later ones to the shell.
func completeMission(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	offers := slices.DeleteFunc(cli.Examples(), func(name string) bool { return !strings.HasPrefix(name, typed) })
	if len(args) > 0 || len(offers) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	paths, _ := filepath.Glob(typed + "*") // what is typed starts an example's name, so it is no pattern
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.IsDir() && !strings.HasPrefix(path, ".") {
			offers = append(offers, path+"/")
		} else if extension := filepath.Ext(path); extension == ".yaml" || extension == ".yml" {
			offers = append(offers, path)
		}
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}

// completeFlag offers a flag's fixed choices.
func completeFlag(cmd *cobra.Command, flag string, choices ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}
