package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/planner"
	"muster/planner/input"
	"muster/planner/lp"
)

func init() { register(planCommand) }

func planCommand() *cobra.Command {
	var (
		options planner.Options
		output  string
	)
	cmd := &cobra.Command{
		Use:   "plan MISSION",
		Short: "Find a policy for each agent and certify them",
		Long: "Plan finds policies that earn the most reward while meeting the tasks, and\n" +
			"certifies what they achieve. It exits with 1 if a task is not certified.\n\n" +
			"Ctrl-C ends the search of auto and keeps the best plan so far.",
		Example: "  muster plan rescue\n  muster plan mission.yaml -o plan.json --time-limit 30s\n" +
			"  muster plan patrol --method local-lp --solver admm",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := errors.Join(cli.CheckOutput(output, args...), checkADMMFlags(cmd, options)); err != nil {
				return err
			}
			m, err := loadMission(cmd, args[0])
			if err != nil {
				return err
			}
			start := time.Now()
			options.Progress = func(line string) { logf(cmd, "%s", line) }
			p, err := planner.Plan(cmd.Context(), m, options)
			if errors.Is(err, context.DeadlineExceeded) { // no plan, through no fault of the input
				printError(cmd, err)
				return errNotMet
			} else if err != nil {
				return err
			}
			logf(cmd, "planned in %.2f s", time.Since(start).Seconds())
			return deliver(cmd, p, output)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "write the plan to this `PLAN` file")
	flags.StringVar(&options.Method, "method", "auto", strings.Join(planner.Methods(), ", "))
	flags.StringVar(&options.Solver, "solver", "central", "central, or admm for local-lp and neighbor-lp")
	flags.Uint64Var(&options.Seed, "seed", 0, "the same seed gives the same plan")
	flags.Var((*secondsValue)(&options.TimeLimit), "time-limit", "how long auto keeps improving, and the most another method may take, as in 30s or 5m")
	flags.Float64Var(&options.Beta, "beta", lp.DefaultBeta, "ADMM's penalty on disagreement")
	flags.Float64Var(&options.Gamma, "gamma", 0, "ADMM's residual threshold (default: 1e-7, plus 5e-10 for each variable)")
	flags.IntVar(&options.Iterations, "iterations", lp.DefaultIterations, "ADMM's iteration limit")
	completeFlag(cmd, "method", planner.Methods()...)
	completeFlag(cmd, "solver", "central", "admm")
	return cmd
}

// checkADMMFlags refuses a flag that would have no effect.
func checkADMMFlags(cmd *cobra.Command, options planner.Options) error {
	for _, name := range []string{"beta", "gamma", "iterations"} {
		flag := cmd.Flag(name)
		switch value, err := input.Number(flag.Value.String()); {
		case !flag.Changed:
		case options.Solver != "admm":
			return fmt.Errorf("--%s is for --solver admm", name)
		case err != nil || value <= 0:
			return fmt.Errorf("--%s must be a positive number, not %s", name, flag.Value)
		}
	}
	return nil
}

// secondsValue is a duration flag in which a bare number means seconds.
type secondsValue time.Duration

func (s *secondsValue) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil {
		d, err = time.ParseDuration(text + "s")
	}
	if err != nil || d < 0 {
		return errors.New("expected a duration such as 30s, 1.5 or 5m")
	}
	*s = secondsValue(d)
	return nil
}

// String is "0" for no duration, which keeps a default out of the help.
func (s *secondsValue) String() string {
	if *s == 0 {
		return "0"
	}
	return time.Duration(*s).String()
}

func (s *secondsValue) Type() string { return "duration" }
