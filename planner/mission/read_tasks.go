package mission

import (
	"fmt"
	"slices"

	"muster/planner/input"
	"muster/planner/logic"
)

func (r *reader) readTasks(v, horizon input.Value) {
	if horizon.Written() {
		r.m.Horizon = horizon.Integer(0, MaxHorizon)
	}
	var names input.Names
	words, checks := newVocabulary(r.m, r.models), 0
	for item := range v.Items() {
		f := item.Fields("name", "agents", "formula", "probability", "elapsed")
		task := Task{Name: fmt.Sprintf("task_%d", len(r.m.Tasks)+1), Agents: r.selection(f.Get("agents"))}
		if name := f.Get("name"); name.Present() {
			task.Name = name.Name()
		}
		if !names.Add(task.Name) {
			f.Get("name").Fail("the name %q is repeated (a duplicate); give each task its own", task.Name)
		}
		if checks += len(task.Agents); checks > maxChecks {
			item.Fail("the mission has more than the limit of %d pairs of a task and an agent", maxChecks)
		}
		task.Probability = f.Need("probability").Probability()
		if elapsed := f.Get("elapsed"); elapsed.Present() {
			for _, steps := range listOf(elapsed, len(task.Agents), "a number for each of the task's agents") {
				task.Elapsed = append(task.Elapsed, steps.Integer(0, len(r.m.Past)))
			}
		}
		r.readFormula(&task, f.Need("formula"), words, horizon.Present())
		r.m.Tasks = append(r.m.Tasks, task)
	}
}

// readFormula also lengthens the mission's horizon to fit, unless it is fixed.
func (r *reader) readFormula(task *Task, v input.Value, words *vocabulary, fixed bool) {
	formula, err := r.formula(v.Text(), words)
	if err != nil {
		v.Fail("task %q: %w", task.Name, err)
		return
	}
	task.Formula, task.Position = formula, v.Position()
	needed := formula.Horizon()
	if len(task.Elapsed) > 0 {
		needed -= slices.Min(task.Elapsed)
	}
	switch {
	case needed > MaxHorizon:
		v.Fail("task %q: the formula needs a horizon of %d, above the limit of %d", task.Name, needed, MaxHorizon)
	case needed > r.m.Horizon && fixed:
		v.Fail("task %q: the formula looks %d steps ahead, past the horizon of %d; set horizon: %d or shorten its intervals",
			task.Name, needed, r.m.Horizon, needed)
	default:
		r.m.Horizon = max(r.m.Horizon, needed)
	}
}

// formula parses and checks each distinct text once.
func (r *reader) formula(text string, words *vocabulary) (*logic.Formula, error) {
	if known, ok := r.formulas[text]; ok {
		return known, nil
	}
	formula, err := logic.Parse(text)
	if err != nil {
		return nil, err
	}
	if r.formulaBytes += len(text); r.formulaBytes > maxFormulas {
		return nil, fmt.Errorf("the distinct formulas together are longer than the limit of %d MiB", maxFormulas>>20)
	}
	r.formulas[text] = formula
	return formula, words.check(formula)
}
