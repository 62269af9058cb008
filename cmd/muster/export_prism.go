package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/pflag"

	"muster/planner"
	"muster/planner/input"
	"muster/planner/plan"
	"muster/planner/prism"
	"muster/planner/task"
)

func init() {
	var taskName, agentName string
	exportFormats["prism"] = exportFormat{
		summary: "the Markov chain of one task at one agent, for PRISM or Storm",
		flags: func(flags *pflag.FlagSet) {
			flags.StringVar(&taskName, "task", "", "for prism: the task's `NAME` (default: the least likely to hold)")
			flags.StringVar(&agentName, "agent", "", "for prism: the agent's `NAME` (default: where the task is least likely to hold)")
		},
		write: func(ctx context.Context, w io.Writer, p *plan.Plan) error {
			return writePRISM(ctx, w, p, taskName, agentName)
		},
	}
}

func writePRISM(ctx context.Context, w io.Writer, p *plan.Plan, taskName, agentName string) error {
	checks, err := task.Compile(p.Mission)
	if err != nil {
		return err
	}
	if len(checks) == 0 {
		return fmt.Errorf("mission %s has no task to export", p.Mission.Name)
	}
	candidates := make([]int, len(checks))
	for k := range candidates {
		candidates[k] = k
	}
	if candidates, err = named(candidates, "task", taskName, func(k int) string { return checks[k].Task.Name }); err != nil {
		return err
	}
	if candidates, err = named(candidates, "agent", agentName, func(k int) string { return p.Mission.Agents[checks[k].Agent].Name }); err != nil {
		return fmt.Errorf("--agent must be one that has the task: %w", err)
	}
	certificate := p.Certificate
	if certificate == nil {
		if certificate, err = planner.Verify(ctx, p.Mission, p.Policies, 0); err != nil {
			return err
		}
	}
	worst := candidates[0]
	for _, k := range candidates {
		if certificate.Tasks[k].Probability < certificate.Tasks[worst].Probability {
			worst = k
		}
	}
	t := certificate.Tasks[worst]
	remark := fmt.Sprintf("It requires %v. The certificate gives %v (%s; lower bound %v).", t.Required, t.Probability, t.Evidence, t.LowerBound)
	if err := prism.Write(w, p.Mission, p.Policies, checks[worst], remark); err != nil {
		return fmt.Errorf("task %s at %s: %w", t.Task, t.Agent, err)
	}
	return nil
}

// named keeps the candidates that have a name, or all if it is empty.
func named(candidates []int, kind, name string, nameOf func(int) string) ([]int, error) {
	if name == "" {
		return candidates, nil
	}
	var known input.Names
	for _, k := range candidates {
		known.Add(nameOf(k))
	}
	found := known.Find(name)
	if found < 0 {
		return nil, input.Unknown(kind, name, known.List())
	}
	return slices.DeleteFunc(candidates, func(k int) bool { return nameOf(k) != known.List()[found] }), nil
}
