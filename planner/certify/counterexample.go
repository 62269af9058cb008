package certify

import (
	"container/heap"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"muster/planner/internal/index"
	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// Run is the start of a run, up to the step at which it breaks a task.
type Run struct {
	Agents []int   // those that the task can see, its own agent first
	States [][]int // by step, then by position in Agents

	// With Exact evidence this is the likeliest way to break the task, and
	// Probability is its chance. With Sampled evidence it is the likeliest
	// among some sampled runs, and Probability is 0.
	Probability float64
	Evidence    Evidence
}

// The search for the likeliest run gives up after maxVisits partial runs. The
// sample that replaces it has sampledBlocks times 64 runs.
const (
	maxVisits     = 1 << 18
	sampledBlocks = 64
)

// Counterexample returns the likeliest run that breaks one entry of a
// certificate's Tasks, or nil if it finds none.
func Counterexample(ctx context.Context, m *mission.Mission, policies []*policy.Policy, check int) (*Run, error) {
	f, err := newFleet(m, policies, nil)
	if err != nil {
		return nil, err
	}
	if f.independent(f.checks[check]) {
		if run, err := f.likeliest(f.checks[check]); !errors.Is(err, errTooLarge) {
			return run, err
		}
	}
	return f.likeliestSampled(ctx, f.checks[check])
}

// partial is a run in which the first few slots have moved on to a step.
type partial struct {
	p           float64
	step, moved int
	q           logic.State
	nodes       []int
	before      *partial
}

// frontier is a heap of partial runs, likeliest first.
type frontier []*partial

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].p > f[j].p }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(x any)        { *f = append(*f, x.(*partial)) }
func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

// likeliest is Dijkstra's search over the product of the chains and the automaton.
func (f *fleet) likeliest(check *task.Check) (*Run, error) {
	slots := len(check.Scope)
	states := func(r *partial) []int {
		states := make([]int, slots)
		for slot, i := range check.Scope {
			states[slot] = f.agents[i].chain[r.step][r.nodes[slot]].State
		}
		return states
	}
	open := &frontier{{p: 1, moved: slots, q: check.Automaton.Start(), nodes: make([]int, slots)}}
	for visited := map[string]bool{}; open.Len() > 0; {
		r := heap.Pop(open).(*partial)
		var key []byte
		for _, n := range append([]int{r.step, r.moved, int(r.q)}, r.nodes...) {
			key = binary.AppendUvarint(key, uint64(n))
		}
		if visited[string(key)] {
			continue
		} else if visited[string(key)] = true; len(visited) > maxVisits {
			return nil, errTooLarge
		}
		next := *r
		if r.moved == slots {
			next.step, next.moved, next.q = r.step+1, 0, check.Automaton.Next(r.step, r.q, check.SlotLetter(states(r)))
			next.before = r
		}
		if next.q == logic.Rejected {
			run := &Run{Agents: check.Scope, Probability: r.p, Evidence: Exact}
			for ; r != nil; r = r.before {
				run.States = append(run.States, states(r))
			}
			slices.Reverse(run.States)
			return run, nil
		} else if next.q == logic.Accepted {
			continue
		}
		for _, arc := range f.agents[check.Scope[next.moved]].chain[next.step-1][r.nodes[next.moved]].Arcs {
			child := next
			child.p, child.moved, child.nodes = r.p*arc.P, next.moved+1, slices.Clone(r.nodes)
			child.nodes[next.moved] = arc.To
			heap.Push(open, &child)
		}
	}
	return nil, nil
}

// likeliestSampled ranks failing runs by the chances of the draws that the
// agents in scope made before the task broke.
func (f *fleet) likeliestSampled(ctx context.Context, check *task.Check) (best *Run, err error) {
	s := newSimulator(&fleet{f.Mission, f.agents, nil}, slices.Repeat([]bool{true}, len(f.agents)))
	bestScore := math.Inf(-1)
	for block := uint64(0); block < sampledBlocks && err == nil; block++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var runs [lanes][][]int
		var scores [lanes]float64
		automata := slices.Repeat([]logic.State{check.Automaton.Start()}, lanes)
		err = s.run(stream, index.Mix(stream, block), func(step int) bool {
			for lane, q := range automata {
				if step > 0 && !q.Open() {
					continue
				}
				states, score := make([]int, len(check.Scope)), scores[lane]
				for slot, i := range check.Scope {
					states[slot] = s.stepped[i].state[lane]
					scores[lane] += math.Log(s.stepped[i].chance[lane])
				}
				runs[lane] = append(runs[lane], states)
				if automata[lane] = check.Automaton.Next(step, q, check.SlotLetter(states)); automata[lane] == logic.Rejected && score > bestScore {
					best, bestScore = &Run{Agents: check.Scope, States: runs[lane], Evidence: Sampled}, score
				}
			}
			return true
		})
	}
	return best, err
}
