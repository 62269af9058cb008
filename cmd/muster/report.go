package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"muster/planner/certify"
	"muster/planner/plan"
)

// listed is how many rows a report shows of a list that grows with the fleet.
const listed = 10

// printPlan prints a plan's certificate for people.
func printPlan(w io.Writer, p *plan.Plan) {
	c := p.Certificate
	verdict := "certified"
	if !c.Certified {
		verdict = "NOT CERTIFIED"
	}
	fmt.Fprintf(w, "%s: %s (%s, steps 0 to %d", p.Mission.Name, verdict, plural(len(p.Mission.Agents), "agent"), p.Mission.Horizon)
	if p.Method != "" {
		fmt.Fprintf(w, ", method %s", p.Method)
	}
	fmt.Fprint(w, ")\n\n")
	if len(c.Tasks) > 0 {
		printTasks(w, p)
		fmt.Fprintln(w)
	}
	printTotals(w, p)
	printShortfalls(w, p)
	for _, note := range p.Notes {
		fmt.Fprintln(w, "note:", note)
	}
}

// worstChecks returns, for each task, the entry of the certificate with the
// least lower bound.
func worstChecks(p *plan.Plan) []int {
	var worst []int
	first := 0
	for _, task := range p.Mission.Tasks {
		least := first
		for k := first; k < first+len(task.Agents); k++ {
			if p.Certificate.Tasks[k].LowerBound < p.Certificate.Tasks[least].LowerBound {
				least = k
			}
		}
		if len(task.Agents) > 0 {
			worst = append(worst, least)
		}
		first += len(task.Agents)
	}
	return worst
}

// printTasks prints a row for each task, at the agent where it does worst.
func printTasks(w io.Writer, p *plan.Plan) {
	agents, met := map[string]int{}, map[string]int{}
	for _, t := range p.Certificate.Tasks {
		if agents[t.Task]++; t.Met() {
			met[t.Task]++
		}
	}
	worst, hidden := worstChecks(p), 0
	if len(worst) > 2*listed {
		sortByMargin(p, worst)
		worst, hidden = worst[:listed], len(worst)-listed
	}
	table, claimed := newTable(w), ""
	if p.Claimed != nil {
		claimed = "claimed\t"
	}
	fmt.Fprintf(table, "  task\tmet at\trequired\t%sachieved\tworst at\tevidence\n", claimed)
	for _, k := range worst {
		t := p.Certificate.Tasks[k]
		if p.Claimed != nil {
			claimed = fmt.Sprintf("%.4f\t", p.Claimed[k])
		}
		fmt.Fprintf(table, "  %s\t%d of %d\t%v\t%s%s\t%s\t%s\n",
			t.Task, met[t.Task], agents[t.Task], t.Required, claimed, achieved(t.Estimate, t.Required), t.Agent, t.Evidence)
	}
	table.Flush()
	if hidden > 0 {
		fmt.Fprintf(w, "  and %s with more margin; --json lists all\n", plural(hidden, "task"))
	}
}

func sortByMargin(p *plan.Plan, checks []int) {
	margin := func(k int) float64 { return p.Certificate.Tasks[k].LowerBound - p.Certificate.Tasks[k].Required }
	slices.SortStableFunc(checks, func(a, b int) int { return cmp.Compare(margin(a), margin(b)) })
}

func printTotals(w io.Writer, p *plan.Plan) {
	c, table := p.Certificate, newTable(w)
	defer table.Flush()
	if len(c.Tasks) > 1 {
		fmt.Fprintf(table, "  all tasks together\t%s, %s\n", achieved(c.AllTasks, 0), c.AllTasks.Evidence)
	}
	if c.RewardError > 0 {
		fmt.Fprintf(table, "  expected reward\t%.3f ± %.3f (standard error)\n", c.Reward, c.RewardError)
	} else {
		fmt.Fprintf(table, "  expected reward\t%.3f\n", c.Reward)
	}
	if gap, ok := p.Gap(); ok {
		fmt.Fprintf(table, "  upper bound\t%.3f (gap %.2f%%)\n", *p.UpperBound, 100*gap)
	} else if p.UpperBound != nil {
		fmt.Fprintf(table, "  upper bound\t%.3f, for policies that meet the tasks\n", *p.UpperBound)
	}
	if p.Objective != nil {
		fmt.Fprintf(table, "  claimed reward\t%.3f, the program's objective\n", *p.Objective)
	}
	if c.Runs > 0 {
		fmt.Fprintf(table, "  sampled\t%d fresh runs; the bounds hold together with %.6g%% confidence\n", c.Runs, 100*c.Confidence)
	}
}

// printShortfalls names the tasks and agents that are not certified.
func printShortfalls(w io.Writer, p *plan.Plan) {
	var short []int
	for k, t := range p.Certificate.Tasks {
		if !t.Met() {
			short = append(short, k)
		}
	}
	if len(short) == 0 {
		return
	}
	sortByMargin(p, short)
	fmt.Fprintln(w, "\nFalling short:")
	for _, k := range short[:min(len(short), listed)] {
		t := p.Certificate.Tasks[k]
		fmt.Fprintf(w, "  %s at %s reaches %s of the required %v%s\n", t.Task, t.Agent, achieved(t.Estimate, t.Required), t.Required, whyShort(p, k))
	}
	if len(short) > listed {
		fmt.Fprintf(w, "  and %d more; --json lists all\n", len(short)-listed)
	}
}

func whyShort(p *plan.Plan, k int) string {
	switch t := p.Certificate.Tasks[k]; {
	case provenImpossible(p, k):
		return ": proven impossible"
	case t.Probability >= t.Required:
		return ": too close for the sample to certify"
	case p.Method == "" || p.Method == rulesMethod:
		return "" // nothing was searched for
	}
	return ": not found, but not proven impossible"
}

func provenImpossible(p *plan.Plan, k int) bool { return p.Impossible != nil && p.Impossible[k] }

// achieved formats a probability, rounded down, with at least four decimals
// and as many as the requirement has.
func achieved(e certify.Estimate, required float64) string {
	const roundoff = 1e-12 // as the certifier allows, so that a sure task shows 1
	decimals := min(max(4, len(strconv.FormatFloat(required, 'f', -1, 64))-len("0.")), 10)
	down := func(p float64) string {
		scale := math.Pow10(decimals)
		return strconv.FormatFloat(math.Floor((p+roundoff)*scale)/scale, 'f', decimals, 64)
	}
	if e.Evidence == certify.Exact {
		return down(e.LowerBound)
	}
	return fmt.Sprintf("at least %s (estimate %s)", down(e.LowerBound), down(e.Probability))
}

func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

// plural returns "1 agent" or "2 agents".
func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// printIndented prints text with every line indented.
func printIndented(w io.Writer, indent, text string) {
	for line := range strings.Lines(text) {
		fmt.Fprintln(w, indent+strings.TrimSuffix(line, "\n"))
	}
}
