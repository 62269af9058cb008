package replan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"muster/planner/input"
	"muster/planner/logic"
	"muster/planner/mission"
)

func (e *editor) taskNames() *input.Names {
	names := input.NewNames()
	for _, task := range e.m.Tasks {
		names.Add(task.Name)
	}
	return names
}

func (e *editor) dropTasks(r *Request) error {
	names, dropped := e.taskNames(), map[string]bool{}
	for _, name := range r.DropTasks {
		t, err := find(names, "task", name)
		if err != nil {
			return err
		}
		dropped[e.m.Tasks[t].Name] = true
	}
	e.m.Tasks = slices.DeleteFunc(e.m.Tasks, func(task mission.Task) bool { return dropped[task.Name] })
	maps.DeleteFunc(e.attempts, func(key pair, _ []int) bool { return dropped[key.task] })
	return nil
}

func (e *editor) setTasks(r *Request) error {
	names := e.taskNames()
	for _, change := range r.SetTasks {
		name := strings.TrimSpace(change.Name)
		if names.Find(name) < 0 {
			if change.Formula == "" || change.Probability == 0 {
				return fmt.Errorf("a new task needs a formula and a probability: %w", input.Unknown("task", name, names.List()))
			}
			if len(change.Agents) == 0 {
				change.Agents = []string{"all"}
			}
			names.Add(name)
			e.m.Tasks = append(e.m.Tasks, mission.Task{Name: name})
		}
		if err := e.setTask(&e.m.Tasks[names.Find(name)], change); err != nil {
			return fmt.Errorf("task %s: %w", name, err)
		}
	}
	return nil
}

func (e *editor) setTask(task *mission.Task, change TaskChange) (err error) {
	if change.Probability > 0 {
		task.Probability = change.Probability
	}
	carriesOn := map[int]bool{}
	for _, i := range task.Agents {
		carriesOn[i] = true
	}
	if change.Formula != "" {
		f, err := logic.Parse(change.Formula)
		if err != nil {
			return err
		}
		if task.Formula == nil || f.String() != task.Formula.String() {
			if err := e.checkFormula(f); err != nil {
				return err
			}
			task.Formula, task.Position = f, input.Position{}
			clear(carriesOn)
		}
	}
	if len(change.Agents) > 0 {
		if task.Agents, err = e.findAgents(change.Agents); err != nil {
			return err
		}
	}
	for _, i := range task.Agents {
		if !carriesOn[i] {
			e.attempts[pair{task.Name, e.m.Agents[i].Name}] = []int{e.step + 1}
		}
	}
	return nil
}

func (e *editor) checkFormula(f *logic.Formula) error {
	if room := e.m.Horizon - e.step - 1; f.Horizon() > room {
		return fmt.Errorf("the formula looks %d steps ahead, but only %d are left after the switch at step %d; "+
			"shorten its windows, or leave one out to run to the mission's end", f.Horizon(), room, e.step+1)
	}
	return e.m.CheckFormula(f)
}

func (e *editor) findAgents(list []string) ([]int, error) {
	names, agents := e.agentNames(), []int(nil)
	if len(list) == 1 && input.Fold(list[0]) == "all" {
		list = names.List()
	}
	for _, name := range list {
		i, err := find(names, "agent", name)
		if err != nil {
			return nil, err
		}
		agents = append(agents, i)
	}
	slices.Sort(agents)
	return slices.Compact(agents), nil
}

// fit returns f with its outermost windows cut short so that it looks at most
// room steps ahead, or nil if that is not enough.
func fit(f *logic.Formula, room int) *logic.Formula {
	if room < 0 {
		return nil
	}
	if f.Horizon() <= room {
		return f
	}
	cut := *f
	switch f.Op {
	case logic.OpEventually, logic.OpAlways, logic.OpUntil:
		cut.To = room - max(f.Left.Horizon(), f.Right.Horizon())
		if cut.To < f.From {
			return nil
		}
		return &cut
	case logic.OpNext:
		room--
	}
	if cut.Left = fit(f.Left, room); cut.Left == nil {
		return nil
	}
	if f.Right != nil {
		if cut.Right = fit(f.Right, room); cut.Right == nil {
			return nil
		}
	}
	return &cut
}

// delay returns the formula that reads f some steps later.
func delay(f *logic.Formula, steps int) *logic.Formula {
	for range steps {
		f = &logic.Formula{Op: logic.OpNext, Left: f}
	}
	return f
}
