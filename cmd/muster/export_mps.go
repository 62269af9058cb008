package main

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/spf13/pflag"

	"muster/planner/lp"
	"muster/planner/plan"
)

func init() {
	var options lp.Options
	exportFormats["mps"] = exportFormat{
		summary:     "the linear program of a mission or a plan, for other solvers",
		fromMission: true,
		flags: func(flags *pflag.FlagSet) {
			flags.StringVar(&options.Method, "method", "",
				"for mps: local-lp, neighbor-lp, joint-lp or milp (default: the plan's, or the first that applies)")
			flags.BoolVar(&options.Unreduced, "full", false, "for mps: the paper's program in full, however large")
		},
		write: func(ctx context.Context, w io.Writer, p *plan.Plan) error {
			chosen := options
			chosen.Method = cmp.Or(options.Method, programOf(p))
			return lp.WriteMPS(ctx, w, p.Mission, chosen)
		},
	}
}

// programOf returns the method whose program is exported when none is named.
func programOf(p *plan.Plan) string {
	switch {
	case slices.Contains([]string{lp.Joint, lp.Local, lp.Neighbor, lp.MILP}, p.Method):
		return p.Method
	case p.Mission.Coupled():
		return lp.Neighbor
	default:
		return lp.Local
	}
}
