package replan

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"muster/planner/input"
	"muster/planner/mission"
)

// ErrOver means that no step is left for a new plan to decide.
var ErrOver = errors.New("the mission is at its last step, so nothing is left to plan")

// Apply returns the course on which a request takes effect at a step, or an
// error that says what is wrong with the request.
func (c *Course) Apply(step int, r Request) (*Course, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	last := c.last()
	switch {
	case step >= last.mission.Horizon:
		return nil, ErrOver
	case step < last.from:
		return nil, fmt.Errorf("step %d is before the last change, at step %d", step, last.from)
	}
	e := editor{step: step, m: clone(last.mission), joined: maps.Clone(last.joined), attempts: maps.Clone(c.attempts)}
	for _, edit := range []func(*Request) error{e.changeAreas, e.removeRobots, e.addRobots, e.dropTasks, e.setTasks} {
		if err := edit(&r); err != nil {
			return nil, err
		}
	}
	e.m.Link()
	stages := slices.Clip(c.stages)
	if step == last.from && len(stages) > 1 {
		stages = slices.Clip(stages[:len(stages)-1])
	}
	return &Course{stages: append(stages, newStage(step, e.m, e.joined)), attempts: e.attempts}, nil
}

// clone copies a mission deeply enough for its lists to be edited.
func clone(m *mission.Mission) *mission.Mission {
	copied := *m
	copied.Agents, copied.Edges, copied.Tasks = slices.Clone(m.Agents), slices.Clone(m.Edges), slices.Clone(m.Tasks)
	for t := range copied.Tasks {
		copied.Tasks[t].Agents, copied.Tasks[t].Elapsed = slices.Clone(m.Tasks[t].Agents), nil
	}
	return &copied
}

// editor applies one request to a copy of a mission.
type editor struct {
	step     int
	m        *mission.Mission
	joined   map[string]int
	attempts map[pair][]int
}

var errNoMap = errors.New("the mission has no map")

func (e *editor) areaNames() *input.Names {
	names := input.NewNames()
	for _, a := range e.m.Map.Areas {
		names.Add(a.Name)
	}
	return names
}

func (e *editor) agentNames() *input.Names {
	names := input.NewNames()
	for i := range e.m.Agents {
		names.Add(e.m.Agents[i].Name)
	}
	return names
}

// find returns the number of a name, or an error with a suggestion.
func find(names *input.Names, kind, name string) (int, error) {
	k := names.Find(strings.TrimSpace(name))
	if k < 0 {
		return k, input.Unknown(kind, name, names.List())
	}
	return k, nil
}

func (e *editor) changeAreas(r *Request) (err error) {
	if len(r.Block)+len(r.Unblock)+len(r.Relabel)+len(r.Reward) == 0 {
		return nil
	}
	if e.m.Map == nil {
		return errNoMap
	}
	e.m.Map = e.m.Map.Clone()
	areas, names := e.m.Map.Areas, e.areaNames()
	change := func(name string, edit func(*mission.Area)) {
		if err == nil {
			var k int
			if k, err = find(names, "area", name); err == nil {
				edit(&areas[k])
			}
		}
	}
	for _, name := range r.Unblock {
		change(name, func(a *mission.Area) { a.Blocked = false })
	}
	for _, name := range r.Block {
		change(name, func(a *mission.Area) { a.Blocked = true })
	}
	for _, to := range r.Relabel {
		change(to.Area, func(a *mission.Area) { a.Labels = foldLabels(to.Labels) })
	}
	for _, to := range r.Reward {
		change(to.Area, func(a *mission.Area) { a.Reward = to.Reward })
	}
	if err != nil {
		return err
	}
	return e.remodel()
}

func foldLabels(labels []string) []string {
	folded := make([]string, len(labels))
	for k, label := range labels {
		folded[k] = input.Fold(strings.TrimSpace(label))
	}
	slices.Sort(folded)
	return slices.Compact(folded)
}

// remodel gives every robot its model on the changed map. States and actions
// keep their indices.
func (e *editor) remodel() error {
	open := func(s mission.State) bool { return !e.m.Map.Areas[s.Area].Blocked }
	for i := range e.m.Agents {
		if a := &e.m.Agents[i]; a.Model.OnMap() {
			a.Model = e.m.Map.Model(a.Within, a.Slip)
			if !slices.ContainsFunc(a.Model.States, open) {
				return fmt.Errorf("every area that %s may use would be blocked; remove the robot or leave an area open", a.Name)
			}
		}
	}
	return nil
}
