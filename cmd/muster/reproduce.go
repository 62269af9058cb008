package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"muster/planner/study/reproduce"
)

func init() { register(reproduceCommand) }

func reproduceCommand() *cobra.Command {
	options := reproduce.Options{TimeLimit: reproduce.DefaultTimeLimit}
	cmd := &cobra.Command{
		Use:   "reproduce [EXPERIMENT...]",
		Short: "Run the paper's experiments, and write tables and plots",
		Long: "Reproduce runs the paper's experiments and sets the results beside the paper's.\n" +
			"All four take about a quarter of an hour of one core, and need Clp and Cbc.\n\n" +
			"  yield    the table of crop yields\n" +
			"  fields   running time against the number of fields: ADMM, central and MILP\n" +
			"  windows  local against neighbouring policies, as patrol windows grow\n" +
			"  heat     the heat map of the patrol",
		Example:   "  muster reproduce heat\n  muster reproduce --time-limit 1h -o results",
		ValidArgs: reproduce.Names(),
		RunE: func(cmd *cobra.Command, names []string) error {
			options.Progress = func(line string) { logf(cmd, "%s", line) }
			tables, err := reproduce.Run(cmd.Context(), names, options)
			for _, table := range tables {
				logf(cmd, "wrote %s.{md,csv,png}", filepath.Join(options.Dir, table.Name))
				if !wantJSON(cmd) {
					fmt.Fprintln(cmd.OutOrStdout(), table)
				}
			}
			if err != nil || !wantJSON(cmd) {
				return err
			}
			return printJSON(cmd, map[string]any{"experiments": tables})
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&options.Dir, "output", "o", "experiments", "folder for the tables and plots")
	flags.Var((*secondsValue)(&options.TimeLimit), "time-limit", "most CPU time that one run of a method may take")
	flags.Uint64Var(&options.Seed, "seed", 0, "seed of the generated cities, of auto and of the samples")
	return cmd
}
