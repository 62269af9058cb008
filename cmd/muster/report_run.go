package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/plan"
)

// breakingRun is a run that breaks a task at one agent.
type breakingRun struct {
	Task        string           `json:"task"`
	Agent       string           `json:"agent"`
	Probability float64          `json:"probability,omitempty"`
	Evidence    certify.Evidence `json:"evidence"`
	Agents      []string         `json:"agents"`
	States      [][]string       `json:"states"` // by step, then as in Agents

	labelled [][]string // States, each with its labels
}

// breakingRuns returns the likeliest run that breaks each of the first few tasks
// that fall short. They only illustrate the report, so they get little time.
func breakingRuns(cmd *cobra.Command, p *plan.Plan) []breakingRun {
	const most, patience = 3, 5 * time.Second
	ctx, cancel := context.WithTimeout(cmd.Context(), patience)
	defer cancel()
	var runs []breakingRun
	for _, k := range worstChecks(p) {
		t := p.Certificate.Tasks[k]
		if t.Met() || len(runs) == most {
			continue
		}
		run, err := certify.Counterexample(ctx, p.Mission, p.Policies, k)
		if err != nil {
			logf(cmd, "no run that breaks %s is shown: %v", t.Task, err)
			break
		}
		if run != nil {
			runs = append(runs, nameRun(p.Mission, t, run))
		}
	}
	return runs
}

func nameRun(m *mission.Mission, t certify.Task, run *certify.Run) breakingRun {
	named := breakingRun{Task: t.Task, Agent: t.Agent, Probability: run.Probability, Evidence: run.Evidence}
	for _, agent := range run.Agents {
		named.Agents = append(named.Agents, m.Agents[agent].Name)
	}
	for _, states := range run.States {
		names, labelled := make([]string, len(states)), make([]string, len(states))
		for k, s := range states {
			state := &m.Agents[run.Agents[k]].Model.States[s]
			names[k], labelled[k] = state.Name, strings.TrimSpace(state.Name+" "+strings.Join(state.Labels, ","))
		}
		named.States, named.labelled = append(named.States, names), append(named.labelled, labelled)
	}
	return named
}

// print shows the run as a table, with steps at which nothing moves on one row.
func (r breakingRun) print(w io.Writer) {
	const mostColumns = 6
	if r.Evidence == certify.Exact {
		fmt.Fprintf(w, "\nThe likeliest run that breaks %s at %s (probability %.3g):\n", r.Task, r.Agent, r.Probability)
	} else {
		fmt.Fprintf(w, "\nThe likeliest sampled run that breaks %s at %s:\n", r.Task, r.Agent)
	}
	columns, table := min(len(r.Agents), mostColumns), newTable(w)
	fmt.Fprintf(table, "  step\t%s\n", strings.Join(r.Agents[:columns], "\t"))
	for first, last := 0, 0; first < len(r.States); first = last + 1 {
		for last = first; last+1 < len(r.States) && slices.Equal(r.States[last+1], r.States[first]); {
			last++
		}
		steps := fmt.Sprint(first)
		if last > first {
			steps += fmt.Sprintf("-%d", last)
		}
		fmt.Fprintf(table, "  %s\t%s\n", steps, strings.Join(r.labelled[first][:columns], "\t"))
	}
	table.Flush()
	if columns < len(r.Agents) {
		fmt.Fprintf(w, "  and %s; --json lists all\n", plural(len(r.Agents)-columns, "other agent"))
	}
}
