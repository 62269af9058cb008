package occupancy

import (
	"encoding/binary"
	"math"
	"slices"

	"muster/planner/lp/internal/linear"
	"muster/planner/policy"
)

// negligible is the occupancy below which a solver's figure is rounding noise.
const negligible = 1e-11

// tally collects what a solution does in the arcs that one situation of a
// policy stands for.
type tally []option

type option struct {
	action    int
	occupancy float64
	worth     float64 // summed over the arcs, with weights that add up to weight
	weight    float64
}

// reading is a solution of a flow, ready to be tallied.
type reading struct {
	flow     *flow
	x, worth []float64 // by column
	mass     []float64 // by node
}

func (w *flow) reading(s linear.Solution) *reading {
	worth, _ := w.block.appraise(s.Prices)
	r := &reading{w, s.X, worth, make([]float64, len(w.nodes))}
	for _, a := range w.arcs {
		r.mass[a.node] += max(s.X[a.column], 0)
	}
	return r
}

// afterFailure is the weight of what a solution does once a task is broken, for
// a policy that cannot tell. Acting as if the tasks were open keeps them open.
const afterFailure = 1e-6

// count adds an arc, in which the agent takes an action, to a tally.
func (r *reading) count(t *tally, arc, action int) {
	k := slices.IndexFunc(*t, func(o option) bool { return o.action == action })
	if k < 0 {
		k, *t = len(*t), append(*t, option{action: action})
	}
	a, o, weight := r.flow.arcs[arc], &(*t)[k], 1.0
	if r.flow.failed(r.flow.nodes[a.node]) {
		weight = afterFailure
	}
	if x := r.x[a.column]; x > negligible {
		o.occupancy += weight * x
	}
	weight *= r.mass[a.node] + negligible
	o.worth, o.weight = o.worth+weight*r.worth[a.column], o.weight+weight
}

// chances returns each action's share of the occupancy, which is the paper's
// policy. Where there is no occupancy it takes the action that is worth most.
func (t tally) chances() (do []policy.Chance) {
	total, best := 0.0, t[0]
	for _, o := range t {
		if total += o.occupancy; o.worth/o.weight > best.worth/best.weight {
			best = o
		}
	}
	if total == 0 {
		return surely(best.action)
	}
	for _, o := range t {
		if o.occupancy > 0 {
			do = append(do, policy.Chance{Action: o.action, P: o.occupancy / total})
		}
	}
	return do
}

func surely(action int) []policy.Chance { return []policy.Chance{{Action: action, P: 1}} }

// draft is a policy being written. It stores each distinct decision once.
type draft struct {
	*policy.Policy
	numbers numbering[string]
}

func newDraft(observes []int) draft {
	return draft{&policy.Policy{Observes: observes}, numbering[string]{}}
}

func (d draft) decision(do []policy.Chance, next int) int {
	key := binary.AppendVarint(nil, int64(next))
	for _, c := range do {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(c.Action)), math.Float64bits(c.P))
	}
	number, fresh := d.numbers.of(string(key))
	if fresh {
		d.Decisions = append(d.Decisions, policy.Decision{Do: do, Next: next})
	}
	return number
}
