// Package lint finds the usual traps in a mission that is valid but unlikely to
// say what its author means.
package lint

import (
	"fmt"
	"slices"
	"strings"

	"muster/planner/input"
	"muster/planner/mission"
	"muster/planner/task"
)

// Warning is one trap, with its likely fix.
type Warning struct {
	Position input.Position // of the task that it is about, if any
	Message  string
}

// Mission returns the traps in m. The error is that of [task.Compile], for a
// task that cannot be planned at all.
func Mission(m *mission.Mission) ([]Warning, error) {
	checks, err := task.Compile(m)
	if err != nil {
		return nil, err
	}
	l := &linter{m: m}
	l.purpose()
	verdicts := newVerdicts(m)
	for k := range m.Tasks {
		t := &m.Tasks[k]
		l.probability(t)
		l.neighbors(t)
		l.foregone(t, checks[:len(t.Agents)], verdicts)
		checks = checks[len(t.Agents):]
	}
	for _, model := range m.Models() {
		l.shadowedRows(model)
	}
	if slices.ContainsFunc(m.Models(), (*mission.Model).OnMap) {
		l.room()
		l.pace()
	}
	return l.warnings, nil
}

type linter struct {
	m        *mission.Mission
	warnings []Warning
	crossed  int // edges followed so far
}

func (l *linter) warn(format string, args ...any) {
	l.warnings = append(l.warnings, Warning{Message: fmt.Sprintf(format, args...)})
}

func (l *linter) warnTask(t *mission.Task, format string, args ...any) {
	l.warnings = append(l.warnings, Warning{t.Position, fmt.Sprintf("task %q ", t.Name) + fmt.Sprintf(format, args...)})
}

// some lists the first few names and counts the rest.
func some(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

func (l *linter) purpose() {
	if l.m.Horizon == 0 {
		l.warn("the horizon is 0, so the mission ends before anything moves; set horizon, which F and G without an interval run to")
	}
	if len(l.m.Tasks) == 0 && !slices.ContainsFunc(l.m.Models(), rewarded) {
		l.warn("there is no task and no reward, so every plan is as good as any other")
	}
}

func rewarded(model *mission.Model) bool {
	for _, s := range model.States {
		for _, c := range s.Choices {
			if slices.ContainsFunc(c.Rows, func(r mission.Row) bool { return r.Reward != 0 }) {
				return true
			}
		}
	}
	return false
}

func (l *linter) probability(t *mission.Task) {
	switch {
	case t.Probability == 0:
		l.warnTask(t, "requires probability 0, which any plan meets")
	case t.Probability == 1 && l.m.Coupled():
		l.warnTask(t, "requires probability 1, which sampled evidence can never certify; ask for 0.99, say")
	}
}

// shadowedRows warns of a transition row that an earlier one always pre-empts.
func (l *linter) shadowedRows(model *mission.Model) {
	for _, s := range model.States {
		for _, c := range s.Choices {
			for k, row := range c.Rows {
				preempts := func(earlier mission.Row) bool {
					return !slices.ContainsFunc(earlier.When, func(w mission.Count) bool { return !slices.Contains(row.When, w) })
				}
				if slices.ContainsFunc(c.Rows[:k], preempts) {
					l.warn("model %q: row %d from %s with action %s is never used, as an earlier row always applies; put rows with when first",
						model.Name, k+1, s.Name, model.Actions[c.Action])
					break
				}
			}
		}
	}
}
