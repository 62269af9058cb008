package replan

import (
	"maps"
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/policy"
)

// Running is the plan that the agents of a course follow. It is immutable.
type Running struct {
	Course    *Course
	Step      int              // the step of the course that is the policies' step 0
	Policies  []*policy.Policy // one per agent of Course.Mission
	Certified bool

	// Memories holds each agent's memory at Step+1, when it switches to this
	// plan. It is nil for a first plan, which is followed from step 0.
	Memories []int
}

// Switch returns the first step in which the agents follow the plan.
func (r *Running) Switch() int {
	if r.Memories == nil {
		return r.Step
	}
	return r.Step + 1
}

// memory returns what an agent remembers as a step begins.
func (r *Running) memory(h History, agent, step int) int {
	steps := h[r.Course.Mission().Agents[agent].Name]
	switch {
	case step > r.Switch() && step <= len(steps):
		return steps[step-1].Memory
	case r.Memories != nil:
		return r.Memories[agent]
	}
	return 0
}

// Foresee extends a history to a step with what the agents will most likely
// have done by then. Draws may hold, by agent, the random numbers that it will
// use in the steps after its history ends.
func (r *Running) Foresee(h History, draws map[string][]float64, step int) History {
	known, h := h, maps.Clone(h)
	if h == nil {
		h = History{}
	}
	var frame *Frame
	for range step + 1 {
		frame = r.Course.Next(h, frame)
		for i := range frame.Mission.Agents {
			a := &frame.Mission.Agents[i]
			if len(h[a.Name]) > frame.step {
				continue
			}
			next := Step{State: a.Model.States[frame.States[i]].Name}
			if frame.step >= r.Switch() {
				var draw []float64
				if ahead := frame.step - len(known[a.Name]); ahead < len(draws[a.Name]) {
					draw = draws[a.Name][ahead:]
				}
				next.Memory = r.act(frame, i, r.memory(h, i, frame.step), draw)
			}
			next.Action = a.Model.Actions[frame.Actions[i]]
			steps := make([]Step, frame.step, frame.step+1)
			copy(steps, h[a.Name])
			h[a.Name] = append(steps, next)
		}
	}
	return h
}

// act sets an agent's action in a frame by its policy, and returns its memory
// afterwards. Without a draw it takes the likeliest action.
func (r *Running) act(f *Frame, agent, memory int, draw []float64) int {
	p := r.Policies[agent]
	d := p.Decide(f.step-r.Step, memory, see(p, f.States))
	if d == nil || !d.Available(&f.Mission.Agents[agent].Model.States[f.States[agent]]) {
		return memory
	}
	if len(draw) > 0 {
		f.Actions[agent] = d.Draw(draw[0])
	} else {
		var best policy.Chance
		for _, c := range d.Do {
			if c.P > best.P {
				best = c
			}
		}
		f.Actions[agent] = best.Action
	}
	return d.After(memory)
}

func see(p *policy.Policy, states []int) []int {
	seen := make([]int, len(p.Observes))
	for k, agent := range p.Observes {
		seen[k] = states[agent]
	}
	return seen
}

// resume returns the policy whose step 0 is step offset of p. In that step it
// takes the given action and sets its memory; from then on it follows p.
func resume(p *policy.Policy, offset, action, memory int) *policy.Policy {
	first := len(p.Decisions)
	q := &policy.Policy{
		Observes:  p.Observes,
		Decisions: append(slices.Clip(p.Decisions), policy.Decision{Do: []policy.Chance{{Action: action, P: 1}}, Next: memory}),
	}
	if t := p.Table; t != nil {
		size := t.Memories * t.States
		q.Table = &policy.Table{Steps: t.Steps - offset, Memories: t.Memories, States: t.States, Cells: slices.Clone(t.Cells[offset*size:])}
		for k := range size {
			q.Table.Cells[k] = int32(first)
		}
		return q
	}
	q.Rules = []policy.Rule{{Step: 0, Memory: policy.Any, Decision: first}}
	for _, rule := range p.Rules {
		if rule.Step > offset {
			rule.Step -= offset
			q.Rules = append(q.Rules, rule)
		} else if rule.Step == policy.Any {
			q.Rules = append(q.Rules, rule)
		}
	}
	return q
}

// from returns the policies that carry on with the plan on a mission continued
// from a frame, placeholders included.
func (r *Running) from(m *mission.Mission, h History, f *Frame) []*policy.Policy {
	policies := make([]*policy.Policy, len(m.Agents))
	for i := range policies {
		if i < len(r.Policies) {
			policies[i] = resume(r.Policies[i], f.step-r.Step, f.Actions[i], r.memory(h, i, f.step+1))
		} else {
			policies[i] = resume(&policy.Policy{Observes: []int{i}}, 0, 0, 0)
			policies[i].Rules[0].Step = policy.Any
		}
	}
	return policies
}

// Affected returns, in order, the agents whose tasks the certificate no longer
// covers once the given agents have left the plan. It follows who observes
// whom and whose dynamics depend on whom, then adds those whose formulas look
// far enough to see one of them.
func (r *Running) Affected(astray []int) []int {
	m := r.Course.Mission()
	influences := make([][]int, len(m.Agents))
	for i := range m.Agents {
		sources := r.Policies[i].Observes
		if len(m.Agents[i].Model.Counted) > 0 {
			sources = slices.Concat(sources, m.Agents[i].Neighbors)
		}
		for _, source := range sources {
			influences[source] = append(influences[source], i)
		}
	}
	off := slices.Sorted(maps.Keys(distances(astray, func(i int) []int { return influences[i] })))
	hops := distances(off, func(i int) []int { return m.Agents[i].Neighbors })
	for _, task := range m.Tasks {
		sight := reach(task.Formula)
		for _, i := range task.Agents {
			if d, ok := hops[i]; ok && d <= sight {
				off = append(off, i)
			}
		}
	}
	slices.Sort(off)
	return slices.Compact(off)
}

// distances returns the fewest links from the sources to each agent they reach.
func distances(sources []int, links func(int) []int) map[int]int {
	found := map[int]int{}
	for _, i := range sources {
		found[i] = 0
	}
	for queue := slices.Clone(sources); len(queue) > 0; queue = queue[1:] {
		for _, next := range links(queue[0]) {
			if _, ok := found[next]; !ok {
				found[next], queue = found[queue[0]]+1, append(queue, next)
			}
		}
	}
	return found
}

// reach returns how many edges away a formula can see.
func reach(f *logic.Formula) int {
	if f == nil {
		return 0
	}
	return len(f.Hops) + max(reach(f.Left), reach(f.Right))
}
