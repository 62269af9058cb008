package replan

import (
	"cmp"
	"fmt"
	"slices"

	"muster/planner/input"
	"muster/planner/mission"
)

// Timed is a request with the step during which it is sent.
type Timed struct {
	Step int
	Request
}

// LoadScript reads a file of requests. See [ParseScript].
func LoadScript(path string, m *mission.Mission) ([]Timed, error) {
	data, err := input.ReadFile(path, mission.MaxFileSize)
	if err != nil {
		return nil, err
	}
	return ParseScript(path, data, m)
}

// ParseScript reads requests for a run of a mission, and returns them in order
// of their steps. The file is YAML: a list of requests, or a mapping with that
// list as "requests" and a "version". A request has a "step" and the fields of
// muster_msgs/ReplanRequest; its id defaults to "request-N".
//
// Names are not looked up, since what a request may name depends on which
// earlier ones are accepted.
func ParseScript(name string, data []byte, m *mission.Mission) ([]Timed, error) {
	doc, err := input.Decode(name, data, mission.MaxFileSize)
	if err != nil {
		return nil, err
	}
	list := doc.YAML()
	if list.Kind() == input.Mapping {
		f := list.Fields("version", "requests")
		if version := f.Get("version"); version.Present() {
			version.Integer(1, 1)
		}
		list = f.Need("requests")
	}
	var script []Timed
	for item := range list.Items() {
		timed := readRequest(item, m.Horizon)
		if err := timed.Check(); err != nil {
			item.Fail("%w", err)
		}
		if timed.ID == "" {
			timed.ID = fmt.Sprintf("request-%d", len(script)+1)
		}
		script = append(script, timed)
	}
	if err := doc.Err(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(script, func(a, b Timed) int { return cmp.Compare(a.Step, b.Step) })
	return script, nil
}

func readRequest(v input.Value, horizon int) Timed {
	f := v.Fields("step", "id", "block", "unblock", "relabel", "reward",
		"add_robots", "remove_robots", "set_tasks", "drop_tasks", "best_effort")
	r := Request{
		ID:           optional(f.Get("id"), input.Value.Name),
		Block:        readNames(f.Get("block")),
		Unblock:      readNames(f.Get("unblock")),
		RemoveRobots: readNames(f.Get("remove_robots")),
		DropTasks:    readNames(f.Get("drop_tasks")),
		BestEffort:   optional(f.Get("best_effort"), input.Value.Bool),
	}
	for item := range f.Get("relabel").Items() {
		g := item.Fields("area", "labels")
		r.Relabel = append(r.Relabel, Relabel{g.Need("area").Name(), readNames(g.Get("labels"))})
	}
	for item := range f.Get("reward").Items() {
		g := item.Fields("area", "reward")
		r.Reward = append(r.Reward, Reward{g.Need("area").Name(), g.Need("reward").Number()})
	}
	for item := range f.Get("add_robots").Items() {
		g := item.Fields("name", "start", "neighbors")
		r.AddRobots = append(r.AddRobots, NewRobot{g.Need("name").Name(), g.Need("start").Name(), readNames(g.Get("neighbors"))})
	}
	for item := range f.Get("set_tasks").Items() {
		g := item.Fields("name", "agents", "formula", "probability")
		r.SetTasks = append(r.SetTasks, TaskChange{
			Name:        g.Need("name").Name(),
			Agents:      readNames(g.Get("agents")),
			Formula:     optional(g.Get("formula"), input.Value.Text),
			Probability: optional(g.Get("probability"), input.Value.Probability),
		})
	}
	return Timed{Step: f.Need("step").Integer(0, max(horizon-1, 0)), Request: r}
}

func readNames(v input.Value) (names []string) {
	for item := range v.Items() {
		names = append(names, item.Name())
	}
	return names
}

func optional[T any](v input.Value, read func(input.Value) T) (value T) {
	if v.Present() {
		value = read(v)
	}
	return value
}
