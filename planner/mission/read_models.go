package mission

import (
	"maps"
	"slices"

	"muster/planner/input"
)

// condition is an entry of a row's "when". It is resolved once all models are
// read, because it counts the labels and actions of any neighbour.
type condition struct {
	name  input.Value
	count *Count
}

func (r *reader) readModels(v input.Value) {
	var conditions [][]condition
	for name, spec := range v.Entries() {
		model := &Model{Name: name.Name()}
		f := spec.Fields("states", "transitions")
		places := r.readStates(model, f.Need("states"))
		conditions = append(conditions, r.readTransitions(model, f.Need("transitions")))
		for s := range model.States {
			if len(model.States[s].Choices) == 0 {
				places[s].Fail("no transition leaves the state %[1]q; add a row such as {from: %[1]s, action: wait, to: {%[1]s: 1}}",
					model.States[s].Name)
			}
		}
		r.modelNames.Add(model.Name)
		r.models = append(r.models, model)
	}
	if r.failed() || len(r.models) == 0 {
		return
	}
	countable := r.countable()
	for k, model := range r.models {
		resolveConditions(model, conditions[k], countable)
	}
}

// readStates returns where each state is named.
func (r *reader) readStates(model *Model, v input.Value) []input.Value {
	var places []input.Value
	names := &input.Names{}
	r.stateNames[model] = names
	add := func(name input.Value, state State) {
		state.Name, state.Area = name.Name(), -1
		if !names.Add(state.Name) {
			name.Fail("the state %q is repeated; keep one of the two", state.Name)
		}
		model.States, places = append(model.States, state), append(places, name)
	}
	if v.Kind() == input.List {
		for name := range v.Items() {
			add(name, State{})
		}
	} else {
		for name, spec := range v.Entries() {
			f := spec.Fields("labels", "values")
			add(name, State{Labels: readLabels(f.Get("labels")), Values: readValues(f.Get("values"))})
		}
	}
	if len(model.States) == 0 {
		v.Fail("the model %q has no states", model.Name)
	}
	return places
}

func (r *reader) readTransitions(model *Model, v input.Value) []condition {
	var (
		conditions []condition
		actions    input.Names
	)
	for item := range v.Items() {
		f := item.Fields("from", "action", "when", "to", "reward")
		from, name := f.Need("from").In(r.stateNames[model], "state"), f.Need("action").Name()
		var row Row
		for _, share := range f.Need("to").Distribution(r.stateNames[model], "state") {
			row.To = append(row.To, Outcome{share.Of, share.P})
		}
		slices.SortFunc(row.To, func(a, b Outcome) int { return a.State - b.State })
		if reward := f.Get("reward"); reward.Written() {
			row.Reward = readReward(reward)
		}
		var counted []input.Value
		for key, n := range f.Get("when").Entries() {
			counted, row.When = append(counted, key), append(row.When, Count{N: n.Integer(0, MaxAgents)})
		}
		for k, key := range counted {
			conditions = append(conditions, condition{key, &row.When[k]})
		}
		if r.failed() {
			break
		}
		if actions.Find(name) < 0 {
			actions.Add(name)
		}
		model.States[from].addRow(actions.Find(name), row)
	}
	model.Actions = actions.List()
	return conditions
}

// addRow keeps the choices in the order of their actions.
func (s *State) addRow(action int, row Row) {
	k, found := slices.BinarySearchFunc(s.Choices, action, func(c Choice, action int) int { return c.Action - action })
	if !found {
		s.Choices = slices.Insert(s.Choices, k, Choice{Action: action})
	}
	s.Choices[k].Rows = append(s.Choices[k].Rows, row)
}

// countable returns the actions and labels that a "when" may count.
func (r *reader) countable() *input.Names {
	set := newVocabulary(r.m, r.models).labels
	for _, model := range r.models {
		for _, action := range model.Actions {
			set[action] = true
		}
	}
	for _, area := range r.areaNames.List() {
		set[area] = true
	}
	return input.NewNames(slices.Sorted(maps.Keys(set))...)
}

// resolveConditions fills the model's Counted, in sorted order, and points
// every row's When into it.
func resolveConditions(model *Model, conditions []condition, countable *input.Names) {
	var used []int
	for _, c := range conditions {
		if c.count.Of = c.name.In(countable, "label or action"); c.count.Of < 0 {
			return
		}
		used = append(used, c.count.Of)
	}
	slices.Sort(used)
	used = slices.Compact(used)
	for _, k := range used {
		model.Counted = append(model.Counted, countable.List()[k])
	}
	for _, c := range conditions {
		c.count.Of, _ = slices.BinarySearch(used, c.count.Of)
	}
}
