package mission

import (
	"fmt"
	"slices"
	"strconv"

	"muster/planner/input"
)

func (r *reader) readAgents(v input.Value) {
	// All are read before any robot's model is built, so that a mission past
	// the limit on states is refused first.
	var (
		fields []input.Fields
		agents []Agent
	)
	for item := range v.Items() {
		f := item.Fields("name", "count", "model", "start", "within", "slip", "committed")
		fields, agents = append(fields, f), append(agents, r.readDynamics(f))
	}
	for k := 0; k < len(agents) && !r.failed(); k++ {
		f, agent := fields[k], agents[k]
		if agent.Model == nil {
			agent.Model = r.m.Map.Model(agent.Within, agent.Slip)
		}
		starts := r.readStarts(&agent, f.Need("start"))
		switch count := f.Get("count"); {
		case r.failed():
			return
		case count.Written():
			r.addFleet(f, agent, count.Integer(1, MaxAgents), starts)
		case len(starts) > 1:
			f.Get("start").Fail("one agent has one start; add a count to make %q a fleet", agent.Name)
		default:
			r.addAgent(f, agent, starts[0])
		}
	}
	if len(r.m.Agents) == 0 {
		v.Fail("a mission needs an agent, such as - {name: a, start: r0c0}")
	}
}

// addFleet adds numbered copies of an agent, which take the starts in turn.
func (r *reader) addFleet(f input.Fields, agent Agent, count int, starts []int) {
	name, digits := agent.Name, len(strconv.Itoa(count-1))
	if r.agentNames.Find(name) >= 0 || !r.fleetNames.Add(name) {
		f.Get("name").Fail("the name %q is repeated; give each fleet its own", name)
	}
	var members []int
	for k := 0; k < count && !r.failed(); k++ {
		agent.Name = fmt.Sprintf("%s_%0*d", name, digits, k)
		members = append(members, len(r.m.Agents))
		r.addAgent(f, agent, starts[k%len(starts)])
	}
	r.fleets = append(r.fleets, members)
}

func (r *reader) addAgent(f input.Fields, agent Agent, start int) {
	switch {
	case len(r.m.Agents) == MaxAgents:
		f.Get("name").Fail("%w", errTooManyAgents)
	case len(agent.Name) > input.MaxName:
		f.Get("name").Fail("with its number, the name is longer than the limit of %d bytes", input.MaxName)
	case r.fleetNames.Find(agent.Name) >= 0 || !r.agentNames.Add(agent.Name):
		f.Get("name").Fail("the name %q is repeated (a duplicate); give each agent its own", agent.Name)
	}
	agent.Start = start
	if v := f.Get("committed"); v.Present() {
		var open []string
		for _, c := range agent.Model.States[start].Choices {
			open = append(open, agent.Model.Actions[c.Action])
		}
		if k := v.In(input.NewNames(open...), "action"); k >= 0 {
			agent.Committed = open[k]
		}
	}
	r.m.Agents = append(r.m.Agents, agent)
}

// readDynamics returns an agent with its name and either its model or, for a
// robot, what its model is made from.
func (r *reader) readDynamics(f input.Fields) Agent {
	agent := Agent{Name: f.Need("name").Name(), Within: Anywhere}
	mp, within, slip := r.m.Map, f.Get("within"), f.Get("slip")
	switch model := f.Get("model"); {
	case model.Present() && (within.Present() || slip.Present()):
		model.Fail("within and slip are for robots on the map; %q has a model, so leave them out", agent.Name)
	case model.Present():
		if k := model.In(&r.modelNames, "model"); k >= 0 {
			agent.Model = r.models[k]
		}
	case mp == nil:
		f.Get("name").Fail("%q has no model and the mission has no map; add one of the two", agent.Name)
	default:
		if agent.Slip = mp.Slip; slip.Written() {
			agent.Slip = slip.Probability()
		}
		if within.Present() {
			agent.Within = r.readWithin(within)
		}
		if kind := (robotKind{agent.Within, agent.Slip}); !r.kinds[kind] && !r.failed() {
			top, left, bottom, right := mp.rectangle(agent.Within)
			r.kinds[kind], r.states = true, r.states+(bottom-top+1)*(right-left+1)
		}
		if r.states > maxStates {
			f.Get("name").Fail("robots with different within or slip have more than the limit of %d states together", maxStates)
		}
	}
	return agent
}

func (r *reader) readWithin(v input.Value) [2]int {
	corners := listOf(v, 2, "the top-left and the bottom-right area, as in [r0c0, r2c2]")
	if corners == nil {
		return Anywhere
	}
	a, b, cols := r.square(corners[0]), r.square(corners[1]), r.m.Map.Cols
	if a/cols > b/cols || a%cols > b%cols {
		v.Fail("within takes the top-left area, then the bottom-right one; did you mean [%s, %s]?",
			squareName(min(a, b)/cols, min(a%cols, b%cols)), squareName(max(a, b)/cols, max(a%cols, b%cols)))
	}
	return [2]int{a, b}
}

// namesOf returns the index of a model's states.
func (r *reader) namesOf(model *Model) *input.Names {
	if r.stateNames[model] == nil {
		r.stateNames[model] = model.StateNames()
	}
	return r.stateNames[model]
}

// readStarts returns the states that v names, where a label stands for every
// state that has it.
func (r *reader) readStarts(agent *Agent, v input.Value) []int {
	var starts []int
	names := r.namesOf(agent.Model)
	for item := range v.Items() {
		if s := names.Find(item.Name()); s >= 0 {
			starts = append(starts, s)
			continue
		}
		before, label := len(starts), input.Fold(item.Name())
		for s := range agent.Model.States {
			if agent.Model.States[s].Has(label) {
				starts = append(starts, s)
			}
		}
		switch {
		case len(starts) > MaxAgents:
			return starts
		case len(starts) > before:
		case agent.Model.Name != "":
			item.In(names, "state")
		case !squarePattern.MatchString(label):
			item.Fail("%w", input.Unknown("area or label", item.Name(), slices.Concat(names.List(), sorted(newVocabulary(r.m, nil).labels))))
		case r.area(item) >= 0:
			item.Fail("%q starts in %s, outside its within; move the start or widen within", agent.Name, item.Name())
		default:
			starts = append(starts, 0) // the fault is recorded
		}
	}
	if len(starts) == 0 {
		v.Expected("an area or a state")
	}
	return starts
}

// group returns the agents that v names: one agent, a fleet, or all.
func (r *reader) group(v input.Value) []int {
	name := v.Name()
	if agent := r.agentNames.Find(name); agent >= 0 {
		return []int{agent}
	}
	if fleet := r.fleetNames.Find(name); fleet >= 0 {
		return r.fleets[fleet]
	}
	if input.Fold(name) == "all" {
		return r.everyone()
	}
	v.Fail("%w", input.Unknown("agent", name, slices.Concat([]string{"all"}, r.fleetNames.List(), r.agentNames.List())))
	return nil
}

// selection returns the agents that a list of groups names, each once. Left
// out, it selects all.
func (r *reader) selection(v input.Value) []int {
	if !v.Written() || v.Kind() == input.Scalar && input.Fold(v.Text()) == "all" {
		return r.everyone()
	}
	var agents []int
	taken, named := map[int]bool{}, map[string]bool{}
	for item := range v.Items() {
		if named[item.Name()] {
			continue
		}
		named[item.Name()] = true
		for _, agent := range r.group(item) {
			if !taken[agent] {
				taken[agent] = true
				agents = append(agents, agent)
			}
		}
	}
	if len(agents) == 0 {
		v.Fail("agents: name at least one agent, or write all")
	}
	return agents
}

func (r *reader) everyone() []int {
	agents := make([]int, len(r.m.Agents))
	for i := range agents {
		agents[i] = i
	}
	return agents
}
