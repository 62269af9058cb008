package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"muster/cmd/internal/cli"
	"muster/nodes/bus"
	"muster/nodes/fleet"
	"muster/planner"
	"muster/planner/input"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/replan"
)

func init() { register(runCommand) }

// simulator is a value of --sim other than builtin. It drives the bus's clock.
type simulator struct {
	flags func(*pflag.FlagSet) // may be nil
	open  func(context.Context, *mission.Mission) (fleet.Simulator, error)
}

// runExtension adds flags and nodes to a run. Attach is called before the fleet
// starts, and returns nil if the extension is not wanted. What it returns is
// called once the report is printed, even for a run that was interrupted.
type runExtension struct {
	flags  func(*pflag.FlagSet)
	attach func(context.Context, *bus.Local, *mission.Mission) (after func() error, err error)
}

// Other files add to these from their init functions.
var (
	runSimulators = map[string]simulator{}
	runExtensions []runExtension
)

type runFlags struct {
	plan, sim, requests, trace string
	verbose                    bool
	fleet                      fleet.Options
}

func simulatorNames() []string {
	return append([]string{"builtin"}, slices.Sorted(maps.Keys(runSimulators))...)
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run MISSION",
		Short: "Drive the robots through a mission in a simulator",
		Long: "Run plans the mission, unless it is given a plan, and drives the robots through\n" +
			"it as fast as it can. It reports what happened beside what the certificate\n" +
			"assumed. Agents that are not on the map follow their transition tables.\n\n" +
			"It exits with 1 if the executors refuse the plan because it is not certified.",
		Example: "  muster run rescue\n  muster run mission.yaml --plan plan.json --seed 7\n  muster run rescue --requests collapse.yaml",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags, planning := cmd.Flags(), &f.fleet.Planner.Planning
	flags.StringVar(&f.plan, "plan", "", "follow this `PLAN` or rules file")
	flags.Uint64Var(&planning.Seed, "seed", 0, "the same seed gives the same run in the built-in simulator")
	flags.StringVar(&f.sim, "sim", "builtin", strings.Join(simulatorNames(), " or "))
	flags.StringVar(&f.requests, "requests", "", "send the replanning requests in this `FILE` during the run")
	flags.StringVar(&f.trace, "trace", "", "write every agent's state at each step to this CSV `FILE`")
	flags.StringVar(&planning.Method, "method", "auto", "how to plan and replan: "+strings.Join(planner.Methods(), ", "))
	flags.Var((*secondsValue)(&planning.TimeLimit), "time-limit", "how long to spend on the first plan, and the most to spend on a later one")
	flags.BoolVar(&f.fleet.Planner.Insist, "insist", false, "follow the plan even if it is not certified")
	flags.BoolVar(&f.fleet.Executor.EmulateSlip, "slip", false, "make moves fail as often as the mission's slip says")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "log what the nodes do, not only what goes wrong")
	completeFlag(cmd, "sim", simulatorNames()...)
	completeFlag(cmd, "method", planner.Methods()...)
	for _, s := range runSimulators {
		if s.flags != nil {
			s.flags(flags)
		}
	}
	for _, extension := range runExtensions {
		extension.flags(flags)
	}
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, argument string) error {
	if err := cli.CheckOutput(f.trace, argument, f.plan, f.requests); err != nil {
		return err
	}
	m, err := loadMission(cmd, argument)
	if err != nil {
		return err
	}
	var script []replan.Timed
	if f.requests != "" {
		if script, err = replan.LoadScript(f.requests, m); err != nil {
			return err
		}
	}
	if f.fleet.Simulator, err = f.openSimulator(cmd.Context(), m); err != nil {
		return err
	}
	if f.fleet.Planner.Plan, err = f.firstPlan(cmd, m); err != nil {
		return err
	}
	if !wantJSON(cmd) {
		printPlan(cmd.OutOrStdout(), f.fleet.Planner.Plan)
		fmt.Fprintln(cmd.OutOrStdout())
	}
	return f.drive(cmd, m, script)
}

func (f *runFlags) openSimulator(ctx context.Context, m *mission.Mission) (fleet.Simulator, error) {
	s, known := runSimulators[f.sim]
	switch {
	case f.sim == "builtin":
		return fleet.Builtin(), nil
	case !known:
		return nil, input.Unknown("simulator", f.sim, simulatorNames())
	case m.Map == nil:
		return nil, fmt.Errorf("%s has no map, so there is nothing for %s to simulate; leave out --sim", m.Name, f.sim)
	}
	return s.open(ctx, m)
}

// firstPlan makes or loads the plan. A rules file is certified here.
func (f *runFlags) firstPlan(cmd *cobra.Command, m *mission.Mission) (p *plan.Plan, err error) {
	ctx, options := cmd.Context(), f.fleet.Planner.Planning
	if f.plan == "" {
		options.Progress = func(line string) { logf(cmd, "%s", line) }
		p, err = planner.Plan(ctx, m, options)
	} else if p, err = plan.LoadPlanOrRules(f.plan, m); err == nil && p.Certificate == nil {
		p.Certificate, err = planner.Verify(ctx, m, p.Policies, options.Seed)
	}
	if err == nil {
		err = ctx.Err()
	}
	return p, err
}

func (f *runFlags) drive(cmd *cobra.Command, m *mission.Mission, script []replan.Timed) error {
	b := fleet.NewBus(m, f.logger(cmd), f.sim != "builtin")
	defer b.Close()
	var afters []func() error
	for _, extension := range runExtensions {
		after, err := extension.attach(cmd.Context(), b, m)
		if err != nil {
			return err
		} else if after != nil {
			afters, f.fleet.Monitor.Explain = append(afters, after), true
		}
	}
	f.fleet.Planner.Run, f.fleet.Executor.Seed = m.Name, f.fleet.Planner.Planning.Seed
	report, err := fleet.Run(cmd.Context(), b, m, f.fleet, script)
	if errors.Is(err, fleet.ErrRefused) {
		return fmt.Errorf("%w, so the executors refuse the plan; --insist runs it anyway", errNotMet)
	} else if err != nil {
		return err
	}
	if wantJSON(cmd) {
		err = printJSON(cmd, report)
	} else {
		cli.PrintRun(cmd.OutOrStdout(), report)
	}
	err = errors.Join(err, b.Close(), writeTrace(f.trace, report.Trace))
	for _, after := range afters {
		err = errors.Join(err, after())
	}
	if err == nil && !report.Finished {
		err = cmd.Context().Err()
	}
	return err
}

// logger logs without times, which in a simulated run would only mislead.
func (f *runFlags) logger(cmd *cobra.Command) *slog.Logger {
	options := &slog.HandlerOptions{Level: slog.LevelWarn, ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}}
	if f.verbose {
		options.Level = slog.LevelInfo
	}
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options))
}

// writeTrace writes the CSV that muster monitor reads, if there is a path.
func writeTrace(path string, trace []fleet.TraceStep) error {
	if path == "" {
		return nil
	}
	rows := [][]string{{"step", "agent", "state"}}
	for _, step := range trace {
		for i, agent := range step.Agents {
			rows = append(rows, []string{strconv.Itoa(step.Step), agent, step.States[i]})
		}
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o666)
}
