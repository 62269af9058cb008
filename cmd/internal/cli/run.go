package cli

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"muster/msgs"
	"muster/nodes/fleet"
)

// manySlips is an expected number of late moves at which seeing none is no accident.
const manySlips = 5

// PrintRun prints the report of a run for people: what happened, beside what
// the certificate assumed.
func PrintRun(w io.Writer, r *fleet.Report) {
	fmt.Fprintf(w, "%s ran for %d steps: %.0f s of mission time in %.2f s\n\n", r.Mission, r.Steps, r.SimulatedSeconds, r.WallSeconds)
	replanned := false
	for _, answer := range r.Answers {
		replanned = replanned || answer.Accepted
	}
	expected := fmt.Sprintf("%.1f expected", r.ExpectedReward)
	if replanned {
		expected += " of the first plan"
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\tthis run\tcertificate\nreward\t%.1f\t%s\n", r.Reward, expected)
	printTaskRows(table, r.Tasks)
	if r.MinClearance != nil || r.Moves > 0 {
		fmt.Fprintf(table, "late moves\t%d of %d\t%.3g expected, at a slip of %.3g\n",
			r.LateMoves, r.Moves, r.AssumedLateRate*float64(r.Moves), r.AssumedLateRate)
	}
	if r.MinClearance != nil {
		fmt.Fprintf(table, "collisions\t%d (least clearance %.3f m)\tnot modelled\n", r.Collisions, *r.MinClearance)
	}
	table.Flush()

	if len(r.Answers) > 0 {
		fmt.Fprintln(w)
	}
	for _, answer := range r.Answers {
		verdict := "refused"
		if answer.Accepted {
			verdict = "accepted"
		}
		fmt.Fprintf(w, "request %s %s: %s\n", answer.ID, verdict, answer.Reason)
	}
	printBroken(w, r.Tasks)
	if expected := r.AssumedLateRate * float64(r.Moves); r.LateMoves == 0 && expected > manySlips {
		fmt.Fprintln(w, "\nnote: no move failed, but the certificate is for robots whose moves do; muster run --slip makes them")
	}
	if len(r.Warnings) > 0 {
		fmt.Fprintln(w)
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(w, "warning:", warning)
	}
}

// printTaskRows prints one row per task. A task's entries are consecutive.
func printTaskRows(table io.Writer, tasks []fleet.TaskReport) {
	agents, held, open, worst := 0, 0, 0, 1.0
	for k, t := range tasks {
		if agents, worst = agents+1, min(worst, t.LowerBound); t.Held {
			held++
		} else if t.State == msgs.TaskStateOpen {
			open++
		}
		if k+1 < len(tasks) && tasks[k+1].Task == t.Task {
			continue
		}
		outcome := fmt.Sprintf("held at %d of %d", held, agents)
		if open > 0 {
			outcome += fmt.Sprintf(", open at %d", open)
		}
		fmt.Fprintf(table, "task %s\t%s\teach at least %.4f, %g required\n", t.Task, outcome, math.Floor(worst*1e4)/1e4, t.Required)
		agents, held, open, worst = 0, 0, 0, 1
	}
}

func printBroken(w io.Writer, tasks []fleet.TaskReport) {
	const shown = 10
	var broken []string
	for _, t := range tasks {
		if !t.Held && t.State != msgs.TaskStateOpen {
			broken = append(broken, t.Task+" at "+t.Agent)
			if t.State == msgs.TaskStateHeld {
				broken[len(broken)-1] += " (held once restarted)"
			}
		}
	}
	if len(broken) > shown {
		broken = append(broken[:shown], fmt.Sprintf("and %d more", len(broken)-shown))
	}
	if len(broken) > 0 {
		fmt.Fprintf(w, "\nbroken in this run: %s\n", strings.Join(broken, ", "))
	}
}
