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

// removeRobots takes agents out, with their edges and their share of the tasks.
func (e *editor) removeRobots(r *Request) error {
	if len(r.RemoveRobots) == 0 {
		return nil
	}
	names, index := e.agentNames(), make([]int, len(e.m.Agents))
	for _, name := range r.RemoveRobots {
		i, err := find(names, "robot", name)
		if err != nil {
			return err
		}
		index[i] = -1
	}
	maps.DeleteFunc(e.attempts, func(key pair, _ []int) bool { return index[names.Find(key.agent)] < 0 })

	var agents []mission.Agent
	for i, a := range e.m.Agents {
		if index[i] == 0 {
			index[i], agents = len(agents), append(agents, a)
		}
	}
	if len(agents) == 0 {
		return errors.New("no agent would be left")
	}
	e.m.Agents = agents

	for k := range e.m.Edges {
		edge := &e.m.Edges[k]
		edge.A, edge.B = index[edge.A], index[edge.B]
	}
	e.m.Edges = slices.DeleteFunc(e.m.Edges, func(edge mission.Edge) bool { return edge.A < 0 || edge.B < 0 })

	for t := range e.m.Tasks {
		task := &e.m.Tasks[t]
		for k, i := range task.Agents {
			task.Agents[k] = index[i]
		}
		task.Agents = slices.DeleteFunc(task.Agents, func(i int) bool { return i < 0 })
	}
	e.m.Tasks = slices.DeleteFunc(e.m.Tasks, func(task mission.Task) bool { return len(task.Agents) == 0 })
	return nil
}

func (e *editor) addRobots(r *Request) error {
	switch {
	case len(r.AddRobots) == 0:
		return nil
	case e.m.Map == nil:
		return errNoMap
	case len(e.m.Agents)+len(r.AddRobots) > mission.MaxAgents:
		return fmt.Errorf("the mission would have more than the limit of %d agents", mission.MaxAgents)
	}
	names, areas, shared, first := e.agentNames(), e.areaNames(), e.sharedTasks(), len(e.m.Agents)
	for _, robot := range r.AddRobots {
		name := strings.TrimSpace(robot.Name)
		if names.Find(name) >= 0 {
			return fmt.Errorf("the mission already has an agent named %s", input.Quote(name))
		}
		start, err := find(areas, "area", robot.Start)
		if err != nil {
			return fmt.Errorf("the start of %s: %w", name, err)
		}
		for _, task := range shared {
			task.Agents = append(task.Agents, len(e.m.Agents))
			e.attempts[pair{task.Name, name}] = []int{e.step + 1}
		}
		names.Add(name)
		e.joined[name] = e.step
		// A robot that may go anywhere has one state per area, in the same order.
		e.m.Agents = append(e.m.Agents, mission.Agent{
			Name: name, Start: start, Within: mission.Anywhere, Slip: e.m.Map.Slip,
			Model: e.m.Map.Model(mission.Anywhere, e.m.Map.Slip),
		})
	}
	return e.connect(r.AddRobots, first, names)
}

// sharedTasks returns the tasks that every robot has.
func (e *editor) sharedTasks() []*mission.Task {
	robots := 0
	for i := range e.m.Agents {
		if e.m.Agents[i].Model.OnMap() {
			robots++
		}
	}
	var shared []*mission.Task
	for t := range e.m.Tasks {
		missing := robots
		for _, i := range e.m.Tasks[t].Agents {
			if e.m.Agents[i].Model.OnMap() {
				missing--
			}
		}
		if robots > 0 && missing == 0 {
			shared = append(shared, &e.m.Tasks[t])
		}
	}
	return shared
}

// connect gives new robots, numbered from first, their edges.
func (e *editor) connect(robots []NewRobot, first int, names *input.Names) error {
	linked := map[[2]int]bool{}
	for k, robot := range robots {
		for _, name := range robot.Neighbors {
			other, err := find(names, "agent", name)
			switch {
			case err != nil:
				return fmt.Errorf("a neighbour of %s: %w", robot.Name, err)
			case other == first+k:
				return fmt.Errorf("%s cannot be its own neighbour", robot.Name)
			case len(e.m.Agents[other].Model.Counted) > 0:
				return fmt.Errorf("%s cannot gain a neighbour, because its transitions count the neighbours it has", name)
			}
			if ends := [2]int{min(other, first+k), max(other, first+k)}; !linked[ends] {
				linked[ends] = true
				e.m.Edges = append(e.m.Edges, mission.Edge{A: ends[0], B: ends[1]})
			}
		}
	}
	return nil
}
