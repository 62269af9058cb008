package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"muster/planner/input"
	"muster/planner/mission"
	"muster/planner/plan"
)

// exportFormat is one thing that export can print. A format's own file adds it
// to exportFormats from its init function.
type exportFormat struct {
	summary string
	flags   func(*pflag.FlagSet) // may be nil

	// fromMission lets the argument be a mission in place of a plan. The plan
	// that write gets then has nothing but its Mission.
	fromMission bool

	write func(ctx context.Context, w io.Writer, p *plan.Plan) error
}

var exportFormats = map[string]exportFormat{
	"rules": {
		summary: "the policies, as JSON for other programs",
		write: func(_ context.Context, w io.Writer, p *plan.Plan) error {
			return plan.WriteRules(w, p.Mission, p.Policies)
		},
	},
}

func init() { register(exportCommand) }

func exportCommand() *cobra.Command {
	var formatName, missionArgument string
	names := slices.Sorted(maps.Keys(exportFormats))
	cmd := &cobra.Command{
		Use:     "export PLAN",
		Short:   "Print a plan in a format that other programs read",
		Long:    "Export prints a plan on standard output, in one of these formats:\n",
		Example: "  muster export plan.json --format rules > rules.json",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			format, ok := exportFormats[input.Fold(formatName)]
			if !ok {
				return input.Unknown("format", formatName, names)
			}
			p, err := loadExported(cmd, format, args[0], missionArgument)
			if err != nil {
				return err
			}
			if p.Certificate != nil && !p.Certificate.Certified {
				logf(cmd, "warning: %s is not certified", args[0])
			}
			out := bufio.NewWriter(cmd.OutOrStdout())
			if err := format.write(cmd.Context(), out, p); err != nil {
				return err
			}
			return out.Flush()
		},
	}
	cmd.Flags().StringVar(&formatName, "format", "rules", strings.Join(names, ", "))
	cmd.Flags().StringVar(&missionArgument, "mission", "", "the `MISSION` of a rules file that is given in place of a plan")
	completeFlag(cmd, "format", names...)
	for _, name := range names {
		cmd.Long += "\n  " + name + strings.Repeat(" ", max(1, 8-len(name))) + exportFormats[name].summary
		if add := exportFormats[name].flags; add != nil {
			add(cmd.Flags())
		}
	}
	return cmd
}

func loadExported(cmd *cobra.Command, format exportFormat, argument, missionArgument string) (*plan.Plan, error) {
	var m *mission.Mission
	if missionArgument != "" {
		var err error
		if m, err = loadMission(cmd, missionArgument); err != nil {
			return nil, err
		}
	}
	p, err := loadPolicies(cmd, argument, m)
	if format.fromMission && (errors.Is(err, plan.ErrNotPlan) || errors.Is(err, fs.ErrNotExist)) {
		m, err = loadMission(cmd, argument)
		return &plan.Plan{Mission: m}, err
	}
	return p, err
}
