//go:build ros

package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/nodes/bus/ros"
	"muster/planner"
	"muster/planner/lp"
	"muster/planner/mission"
	"muster/planner/plan"
)

func init() { register(planCommand) }

// planNode is not plannerNode, so that it can run beside a fleet's planner.
const planNode = "muster/plan"

var errNotCertified = errors.New("the plan is not certified; muster verify shows what falls short")

func planCommand() *cobra.Command {
	var s settings
	var output string
	cmd := &cobra.Command{
		Use:   "plan MISSION --workers NAME,...",
		Short: "Make one plan on workers, as muster plan does in one process",
		Example: "  muster-ros plan rescue --workers left,right -o rescue.plan\n" +
			"  muster-ros plan patrol --workers left,right --method local-lp --solver admm",
		Args: cobra.ExactArgs(1),
	}
	f, options := cmd.Flags(), &s.Planner.Planning
	s.methodFlags(f)
	f.StringVarP(&output, "output", "o", "", "write the plan to this `file`")
	f.Uint64Var(&options.Seed, "seed", 0, "the same seed gives the same plan")
	f.Float64Var(&options.Beta, "beta", lp.DefaultBeta, "ADMM's penalty on disagreement")
	f.Float64Var(&options.Gamma, "gamma", 0, "ADMM's residual threshold (default: as in muster plan)")
	f.IntVar(&options.Iterations, "iterations", lp.DefaultIterations, "ADMM's iteration limit")

	cmd.RunE = withMission(func(cmd *cobra.Command, m *mission.Mission, _ []string) role {
		return role{nodes: []string{planNode}, clock: realTime, start: func(ctx context.Context, b *ros.Bus, end func()) error {
			defer end()
			if err := cli.CheckOutput(output, f.Args()...); err != nil {
				return err
			}
			pool, err := s.hire(b, planNode)
			if err != nil {
				return err
			} else if pool == nil {
				return usageError(cmd, errors.New("name some workers with --workers, or use muster plan"))
			}
			options.Progress = func(line string) { cmd.PrintErrln(line) }
			began := time.Now()
			p, err := planOnBus(ctx, b, m, *options)
			if err != nil {
				return err
			}
			cmd.PrintErrf("planned in %.2f s\n", time.Since(began).Seconds())
			return deliver(cmd, p, output, pool.Traffic().PerAgent(len(m.Agents)))
		}}
	})
	return cmd
}

// planOnBus runs the bus for as long as planning takes. That is past the end of
// ctx, since the best plan so far is then still to be collected.
func planOnBus(ctx context.Context, b *ros.Bus, m *mission.Mission, options planner.Options) (*plan.Plan, error) {
	var p *plan.Plan
	var planErr error
	running, planned := context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		defer planned()
		p, planErr = planner.Plan(ctx, m, options)
	}()
	if err := b.Run(running); err != nil {
		return nil, err
	}
	return p, planErr
}

// deliver reports on a plan, and saves it if there is a path for it.
func deliver(cmd *cobra.Command, p *plan.Plan, path, traffic string) error {
	c, met := p.Certificate, 0
	for _, t := range c.Tasks {
		if t.Met() {
			met++
		}
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %d of %d tasks certified, expected reward %.3f\n", p.Mission.Name, met, len(c.Tasks), c.Reward)
	for _, note := range p.Notes {
		fmt.Fprintln(cmd.OutOrStdout(), "note:", note)
	}
	fmt.Fprintln(cmd.OutOrStdout(), traffic)
	if path != "" {
		if err := plan.Save(path, p); err != nil {
			return err
		}
		cmd.PrintErrln("wrote", path)
	}
	if !p.Certificate.Certified {
		return errNotCertified
	}
	return nil
}
