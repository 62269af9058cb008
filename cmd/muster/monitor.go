package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/task"
	"muster/planner/trace"
)

func init() { register(monitorCommand) }

func monitorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "monitor MISSION TRACE",
		Short: "Check a mission's tasks against a recorded CSV trace",
		Long: "Monitor says of each task and agent whether a recorded run held it, broke it or\n" +
			"ended with it still open. It exits with 1 if one is broken.\n\n" +
			"TRACE is a CSV file with one of these headers:\n\n" +
			"  step,agent,state    the agent's area or state\n" +
			"  step,agent,x,y      its position on the map, in metres\n" +
			"  step,a,b,...        a column for each agent",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error { return monitorTrace(cmd, args[0], args[1]) },
	}
}

// traceObject is what monitor prints with --json.
type traceObject struct {
	Mission string         `json:"mission"`
	Steps   int            `json:"steps"`
	Held    int            `json:"held"`
	Broken  int            `json:"broken"`
	Open    int            `json:"open"`
	Tasks   []traceVerdict `json:"tasks"`
}

type traceVerdict struct {
	Task       string `json:"task"`
	Agent      string `json:"agent"`
	Held       bool   `json:"held"`
	Verdict    string `json:"verdict"`
	Step       *int   `json:"step"` // at which it was decided
	Obligation string `json:"obligation,omitempty"`
}

func monitorTrace(cmd *cobra.Command, missionArgument, path string) error {
	m, err := loadMission(cmd, missionArgument)
	if err != nil {
		return err
	}
	recorded, err := unlessInterrupted(cmd, func() (*trace.Trace, error) { return trace.Load(path, m) })
	if err != nil {
		return err
	}
	for _, warning := range recorded.Warnings {
		logf(cmd, "warning: %s", warning)
	}
	report, err := unlessInterrupted(cmd, func() (*traceObject, error) { return judgeTrace(m, recorded.States) })
	if err != nil {
		return err
	}
	if wantJSON(cmd) {
		err = printJSON(cmd, report)
	} else {
		report.print(cmd.OutOrStdout())
	}
	if err == nil && report.Broken > 0 {
		return errNotMet
	}
	return err
}

func judgeTrace(m *mission.Mission, run [][]int) (*traceObject, error) {
	monitor, err := task.NewMonitor(m)
	if err != nil {
		return nil, err
	}
	report := &traceObject{Mission: m.Name, Steps: len(run), Tasks: make([]traceVerdict, len(monitor.Checks()))}
	for step, states := range run {
		monitor.Observe(states)
		for k := range report.Tasks {
			if report.Tasks[k].Step == nil && monitor.Verdict(k) != logic.Open {
				report.Tasks[k].Step = &step
			}
		}
	}
	for k, c := range monitor.Checks() {
		t := &report.Tasks[k]
		t.Task, t.Agent, t.Obligation = c.Task.Name, m.Agents[c.Agent].Name, monitor.Obligation(k)
		switch monitor.Verdict(k) {
		case logic.Held:
			t.Verdict, t.Held = "held", true
			report.Held++
		case logic.Broken:
			t.Verdict = "broken"
			report.Broken++
		default:
			t.Verdict = "open"
			report.Open++
		}
	}
	return report, nil
}

// print lists the verdicts, the broken ones first.
func (r *traceObject) print(w io.Writer) {
	fmt.Fprintf(w, "%s, steps 0 to %d: %d held, %d broken, %d open\n", r.Mission, r.Steps-1, r.Held, r.Broken, r.Open)
	table := newTable(w)
	defer table.Flush()
	for _, verdict := range []string{"broken", "open", "held"} {
		tasks := slices.DeleteFunc(slices.Clone(r.Tasks), func(t traceVerdict) bool { return t.Verdict != verdict })
		for _, t := range tasks[:min(len(tasks), listed)] {
			if t.Step == nil {
				fmt.Fprintf(table, "  %s\t%s\topen: %s\n", t.Task, t.Agent, t.Obligation)
			} else {
				fmt.Fprintf(table, "  %s\t%s\t%s at step %d\n", t.Task, t.Agent, verdict, *t.Step)
			}
		}
		if len(tasks) > listed {
			fmt.Fprintf(table, "  and %d more %s; --json lists all\n", len(tasks)-listed, verdict)
		}
	}
}
