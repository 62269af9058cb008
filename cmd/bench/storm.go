package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/task"
)

// Storm checks each chain several times in one process, so that the median is of a warm start.
const stormRuns, certifierRuns = 5, 101

// stormRun is a line of planner/prism/storm.py.
type stormRun struct {
	Version                                  string
	Probability, States, Parse, Build, Check float64
}

func (b *bench) storm(ctx context.Context) (*table, error) {
	t := newTable("mission", "states", "difference", "1e-9", "Storm: parse", "build", "check", "muster",
		"speed-up on check alone", "on build and check", "10×")
	for _, name := range []string{"rescue", "rescue-rough", "patrol", "patrol-wide"} {
		if _, err := b.plan(ctx, cores, 1, filepath.Join("worlds", name+".yaml")); err != nil {
			return nil, err
		}
		p, err := plan.Load(b.planFile(), nil)
		if err != nil {
			return nil, err
		}
		worst := slices.MinFunc(p.Certificate.Tasks, func(a, b certify.Task) int { return cmp.Compare(a.Probability, b.Probability) })
		runs, err := b.runStorm(ctx, worst)
		if err != nil {
			return nil, err
		}
		ours, err := timeCertifier(ctx, p, worst)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		parse := median(runs, func(r stormRun) float64 { return r.Parse })
		build := median(runs, func(r stormRun) float64 { return r.Build })
		check := median(runs, func(r stormRun) float64 { return r.Check })
		difference, faster := math.Abs(runs[0].Probability-worst.Probability), (build+check)/ours
		t.add("`"+name+"`", figure(runs[0].States, 1), fmt.Sprintf("%.0e", difference), verdict(difference <= 1e-9),
			milliseconds(parse), milliseconds(build), milliseconds(check), milliseconds(ours), times(check/ours), times(faster), verdict(faster >= 10))
		t.notes = []string{"stormpy " + runs[0].Version + "."}
	}
	return t, nil
}

func (b *bench) runStorm(ctx context.Context, which certify.Task) ([]stormRun, error) {
	chain := filepath.Join(b.scratch, "chain.prism")
	if err := save(ctx, chain, "export", b.planFile(), "--format", "prism", "--task", which.Task, "--agent", which.Agent); err != nil {
		return nil, err
	}
	u, err := execute(ctx, 1, append([]string{b.stormPython, "planner/prism/storm.py"}, slices.Repeat([]string{chain}, stormRuns)...)...)
	if err != nil {
		return nil, err
	}
	return objects[stormRun](u.output)
}

// timeCertifier returns the median seconds that one entry of a certificate
// takes from nothing, compiling its automaton included.
func timeCertifier(ctx context.Context, p *plan.Plan, which certify.Task) (float64, error) {
	m := *p.Mission
	one := m.Tasks[slices.IndexFunc(m.Tasks, func(t mission.Task) bool { return t.Name == which.Task })]
	one.Agents = []int{slices.IndexFunc(m.Agents, func(a mission.Agent) bool { return a.Name == which.Agent })}
	m.Tasks = []mission.Task{one}
	runs := make([]time.Duration, certifierRuns)
	for k := range runs {
		began := time.Now()
		checks, err := task.Compile(&m)
		if err != nil {
			return 0, err
		}
		probability, exact, err := certify.One(ctx, &m, p.Policies, checks[0])
		if runs[k] = time.Since(began); err != nil {
			return 0, err
		}
		if !exact || probability != which.Probability {
			return 0, fmt.Errorf("the timed run finds %v (exact: %v), and the certificate has %v", probability, exact, which.Probability)
		}
	}
	return median(runs, time.Duration.Seconds), nil
}
