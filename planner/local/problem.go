package local

import (
	"math"
	"slices"

	"muster/planner/internal/index"
	"muster/planner/mission"
	"muster/planner/task"
)

// problem is a mission arranged for the search. It is immutable.
type problem struct {
	*mission.Mission
	checks []*task.Check // those that policies can change and that ask for something
	agents []member
	parts  []part

	// scale is the widest difference in reward between two choices of one
	// agent. Prices and tolerances are multiples of it.
	scale float64
}

// member is one agent's place in the problem.
type member struct {
	duties   []duty
	partners []int // the other agents in the scopes of its duties
	moves    *moves
	kind     uint64 // equal for agents with the same model and start
}

// duty is a check that can see an agent, and the slot in which it does.
type duty struct{ check, slot int }

// part is a set of agents that shares no check with the rest.
type part struct{ agents, checks []int }

// moves lists, for each state of a model, the choices that a plan may take.
type moves struct {
	id      int
	byState [][]move
}

type move struct {
	action int
	reward float64
	to     []mission.Outcome

	// first repeats to[:2], with no chance for a second that is missing. Few
	// moves have more outcomes, and backward induction is twice as fast this way.
	first [2]mission.Outcome
}

// worth returns the expectation, after a move, of values given by state.
func (m *move) worth(later []float64) float64 {
	value := m.first[0].P*later[m.first[0].State] + m.first[1].P*later[m.first[1].State]
	for k := 2; k < len(m.to); k++ {
		value += m.to[k].P * later[m.to[k].State]
	}
	return value
}

func newProblem(m *mission.Mission, checks []*task.Check) *problem {
	p := &problem{Mission: m, agents: make([]member, len(m.Agents))}
	for _, c := range checks {
		if c.Task.Probability > 0 && c.Automaton.Start().Open() {
			for slot, i := range c.Scope {
				p.agents[i].duties = append(p.agents[i].duties, duty{len(p.checks), slot})
				p.agents[i].partners = append(p.agents[i].partners, c.Scope...)
			}
			p.checks = append(p.checks, c)
		}
	}
	shared := map[*mission.Model]*moves{}
	for i := range p.agents {
		a, model := &p.agents[i], m.Agents[i].Model
		slices.Sort(a.partners)
		a.partners = slices.DeleteFunc(slices.Compact(a.partners), func(j int) bool { return j == i })
		if shared[model] == nil {
			shared[model] = &moves{id: len(shared)}
			for s := range model.States {
				shared[model].byState = append(shared[model].byState, p.allowed(i, 1, s))
			}
			p.scale = max(p.scale, shared[model].rewardRange())
		}
		a.moves = shared[model]
		committed := slices.Index(model.Actions, m.Agents[i].Committed)
		a.kind = index.Mix(index.Mix(uint64(a.moves.id), uint64(m.Agents[i].Start)), uint64(committed+1))
	}
	if p.scale == 0 {
		p.scale = 1
	}
	p.findParts()
	return p
}

func (p *problem) allowed(agent, step, state int) (allowed []move) {
	choices := p.Agents[agent].Model.States[state].Choices
	for k := range choices {
		if c := &choices[k]; p.Allowed(agent, step, state, c) {
			m := move{action: c.Action, reward: c.Rows[0].Reward, to: c.Rows[0].To}
			m.first[1].State = m.to[0].State
			copy(m.first[:], m.to)
			allowed = append(allowed, m)
		}
	}
	return allowed
}

// movesAt returns an agent's choices in each state at a step.
func (p *problem) movesAt(agent, step int) [][]move {
	byState := p.agents[agent].moves.byState
	if a := &p.Agents[agent]; step == 0 && a.Committed != "" {
		byState = slices.Clone(byState)
		byState[a.Start] = p.allowed(agent, 0, a.Start)
	}
	return byState
}

func (m *moves) rewardRange() float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, choices := range m.byState {
		for _, c := range choices {
			low, high = min(low, c.reward), max(high, c.reward)
		}
	}
	return high - low
}

func (p *problem) findParts() {
	placed := make([]bool, len(p.agents))
	for first := range p.agents {
		if placed[first] {
			continue
		}
		placed[first] = true
		found := part{agents: []int{first}}
		for n := 0; n < len(found.agents); n++ {
			a := &p.agents[found.agents[n]]
			for _, j := range a.partners {
				if !placed[j] {
					placed[j], found.agents = true, append(found.agents, j)
				}
			}
			for _, d := range a.duties {
				if d.slot == 0 {
					found.checks = append(found.checks, d.check)
				}
			}
		}
		p.parts = append(p.parts, found)
	}
}

// allowance returns how often a check may fail.
func (p *problem) allowance(check int) float64 { return 1 - p.checks[check].Task.Probability }

// stake returns about the most that one agent's reward can vary over the mission.
func (p *problem) stake() float64 { return p.scale * float64(p.Horizon+1) }

// penalty returns the price of a unit of probability short of a requirement.
// It is so high that no reward makes up for a shortfall.
func (p *problem) penalty() float64 { return 1e4 * p.stake() }

// roundoff is the error in a risk that is put down to floating point. It is
// below what the certifier forgives.
const roundoff = 1e-13

// fine returns what a risk costs a plan's merit: nothing up to the allowance,
// and then a lump for failing at all plus the shortfall.
func (p *problem) fine(risk, allowance float64) float64 {
	const lump = 0.05
	if risk <= allowance+roundoff {
		return 0
	}
	return p.penalty() * (lump + risk - allowance)
}
