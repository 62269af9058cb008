package local

import (
	"math"

	"muster/planner/internal/index"
	"muster/planner/logic"
	"muster/planner/task"
)

// tracker is a small deterministic machine that an agent can run on its own
// states to know how one check stands, given what the others' policies are. Its
// states are beliefs, and each transition costs the risk that it realises.
type tracker struct {
	classOf []int
	start   int32
	steps   []trackerStep
}

type trackerStep struct {
	groupOf []int32 // by class: classes in one group have the same effect at this step
	groups  int
	open    []float64 // by belief: the probability still undecided
	next    []int32   // [belief*groups+group]
	cost    []float64
}

// detail says how closely a response models the world.
type detail struct {
	floor    float64 // the least probability of a crowd entry
	crowd    int     // entries
	beliefs  int     // per check and step
	memories int     // per step
}

// details runs from the quickest to the finest.
var details = [...]detail{
	{floor: 1e-4, crowd: 24, beliefs: 6, memories: 24},
	{floor: 1e-5, crowd: 64, beliefs: 8, memories: 48},
	{floor: 1e-7, crowd: 256, beliefs: 20, memories: 160},
}

// trackerBuilder holds the memory that building trackers reuses.
type trackerBuilder struct {
	*problem
	readings
	crowd            crowd
	now, after       beliefs
	entryRows        [][]int32
	kept, cluster    []int32
	firsts, slots    []int
	groups           index.Index
	spare            []float64
	identity, owning []int
}

// build makes the tracker of one of a request's duties, and returns the work it
// took. reachable lists the agent's possible states at each step.
func (b *trackerBuilder) build(t *tracker, r *request, n int, reachable [][]int) (work int) {
	d := b.agents[r.agent].duties[n]
	check, level := b.checks[d.check], details[r.detail]
	var views []*view
	if r.aim == mirrored {
		for s := len(b.identity); s < len(b.Agents[r.agent].Model.States); s++ {
			b.identity = append(b.identity, s)
		}
		t.classOf = b.identity[:len(b.Agents[r.agent].Model.States)]
		b.owning = t.classOf
	} else {
		t.classOf, _ = check.Classes(d.slot)
		views, b.owning = r.views[n], check.Representatives(d.slot)
	}
	b.tidy()
	b.crowd.reset(views, level.floor, level.crowd)
	b.now.reset(1)
	b.now.begin()
	b.now.add(check.Automaton.Start(), 0, 1)
	t.start, t.steps = 1, resize(t.steps, b.Horizon+1)

	// Beliefs may be merged freely if that changes the risk by a small part of the allowance.
	tolerance := max(b.allowance(d.check)/128, 1e-6)
	for step := range t.steps {
		s := &t.steps[step]
		b.read(check, r.agent, d.slot, step)
		b.group(s, t.classOf, reachable[step])
		b.observe(s, check.Automaton, step, r.aim != budgeted)
		work += 200 + len(b.entryRows)*(20+2*len(reachable[step])+8*len(b.now.rows)*s.groups)
		work += b.merge(s, tolerance, level.beliefs)
		for slot := 0; slot < len(views) && step < b.Horizon; slot++ {
			if b.crowd.move(step, slot) {
				b.spare = b.now.follow(&b.crowd, b.spare)
				work += len(b.crowd.links) * (20 + len(b.now.rows))
			}
		}
	}
	return work
}

// read finds, for each entry of the crowd, what the check reads in each class.
func (b *trackerBuilder) read(check *task.Check, agent, own, step int) {
	b.entryRows, b.slots = b.entryRows[:0], resize(b.slots, len(check.Scope))
	name := index.Mix(uint64(check.Shape), uint64(own))
	if b.crowd.views == nil {
		b.entryRows = append(b.entryRows, b.row(check, ^name, len(b.owning), func(state int) []int {
			for slot, other := range check.Scope {
				b.slots[slot] = b.likeState(agent, state, other)
			}
			return b.slots
		}))
		return
	}
	fill := func(class int) []int {
		b.slots[own] = b.owning[class]
		return b.slots
	}
	for entry := range b.crowd.mass {
		key := name
		for slot := range b.slots {
			if slot != own {
				b.slots[slot] = b.crowd.state(step, entry, slot)
				key = index.Mix(key, uint64(b.slots[slot]))
			}
		}
		b.entryRows = append(b.entryRows, b.row(check, key, len(b.owning), fill))
	}
}

// likeState returns the state of another agent that is most like one of this
// agent's: the same one, the nearest area, or failing those its first.
func (p *problem) likeState(agent, state, other int) (like int) {
	own, model := p.Agents[agent].Model, p.Agents[other].Model
	if own == model {
		return state
	}
	if own.OnMap() && model.OnMap() {
		least := math.Inf(1)
		for s := range model.States {
			if moves := p.Map.Moves(own.States[state].Area, model.States[s].Area); moves < least {
				like, least = s, moves
			}
		}
	}
	return like
}

// group puts together the classes that read alike in every entry of the crowd.
func (b *trackerBuilder) group(s *trackerStep, classOf, reachable []int) {
	s.groupOf, b.firsts = resize(s.groupOf, len(b.owning)), b.firsts[:0]
	for class := range s.groupOf {
		s.groupOf[class] = -1
	}
	b.groups.Reset(len(b.owning))
	for _, state := range reachable {
		class := classOf[state]
		if s.groupOf[class] >= 0 {
			continue
		}
		var hash uint64
		for _, row := range b.entryRows {
			hash = (hash ^ hash>>29 + uint64(row[class]) + 1) * 0x9e3779b97f4a7c15
		}
		var fresh bool
		if s.groupOf[class], fresh = b.groups.Number(hash); fresh {
			b.firsts = append(b.firsts, class)
		}
	}
	s.groups = len(b.firsts)
}

// observe updates each belief for each group. Mass that the automaton rejects
// is the transition's cost. If lenient, that mass instead pays for the cheapest
// repair and carries on, so that a worse breach costs more and so does a second.
func (b *trackerBuilder) observe(s *trackerStep, automaton *logic.Automaton, step int, lenient bool) {
	s.open, s.cost = s.open[:0], zeroed(s.cost, len(b.now.list)*s.groups)
	b.after.reset(b.now.width)
	for n, belief := range b.now.list {
		s.open = append(s.open, belief.open)
		for g := 0; g < s.groups && n > 0; g++ {
			b.after.begin()
			cost, class := 0.0, b.firsts[g]
			for r := belief.first; r < belief.end; r++ {
				q, last, next, price := b.now.rows[r].q, int32(-1), logic.Rejected, 0.0
				for entry, mass := range b.now.row(r) {
					if mass == 0 {
						continue
					}
					if at := b.entryRows[entry][class]; at != last {
						last, next, price = at, automaton.Next(step, q, b.all[at].letter), 0
						if next == logic.Rejected && lenient {
							next, price = b.all[at].repair(automaton, step, q)
						} else if next == logic.Rejected {
							price = 1
						}
					}
					if cost += mass * price; next.Open() {
						b.after.add(next, entry, mass)
					}
				}
			}
			s.cost[n*s.groups+g] = cost
		}
	}
}

// merge clusters the updated beliefs, and makes them the current ones.
func (b *trackerBuilder) merge(s *trackerStep, tolerance float64, wanted int) (work int) {
	b.kept, b.cluster, work = b.after.cluster(tolerance, wanted, b.kept, b.cluster)
	s.next = append(zeroed(s.next, s.groups), b.cluster[1:]...)
	b.now.reset(b.after.width)
	for _, n := range b.kept[1:] {
		b.now.copyIn(&b.after, int(n))
	}
	return work * (15 + b.now.width/4)
}
