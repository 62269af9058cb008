package coupled

import (
	"slices"

	"muster/planner/internal/parallel"
	"muster/planner/policy"
)

// A draft decides for every step, memory and sight, which is too much to list.
// Its rules come in three tiers, each listing only where it differs from the
// next: by step, memory and sight; by memory and sight; by sight alone.
//
// Past fewRules, a case that runs meet less often than rare is left to the
// next tier. The certificate is of these rules, so that costs no soundness.
const (
	fewRules = 2000
	rare     = 1e-5
)

// policies returns a policy for each agent. Those of one role share their rules.
func (f *fleet) policies(drafts []draft) []*policy.Policy {
	policies := make([]*policy.Policy, len(f.agents))
	for i, a := range f.agents {
		policies[i] = a.settled
	}
	parallel.For(len(f.roles), func(_, n int) {
		w := newRuleWriter(f.roles[n], drafts[n], 0)
		if len(w.rules) > fewRules {
			w = newRuleWriter(f.roles[n], drafts[n], rare)
		}
		for _, i := range w.agents {
			policies[i] = &policy.Policy{Observes: f.agents[i].lens.agents, Decisions: w.decisions, Rules: w.rules}
		}
	})
	return policies
}

type ruleWriter struct {
	*role
	draft     draft
	least     float32  // visits that earn a rule
	reachable [][]bool // [step][memory]
	decisions []policy.Decision
	numbers   map[string]int
	rules     []policy.Rule
}

func newRuleWriter(r *role, d draft, least float32) *ruleWriter {
	w := &ruleWriter{role: r, draft: d, least: least, numbers: map[string]int{}, reachable: table[bool](len(d.odds)+1, r.memories)}
	w.reachable[0][0] = true
	for step, remember := range r.remember {
		for at, next := range remember {
			w.reachable[step+1][next] = w.reachable[step+1][next] || w.reachable[step][at/len(r.feature)]
		}
	}
	for sight := range r.feature {
		w.write(sight)
	}
	w.dropUnused()
	return w
}

// write adds the rules of one sight, the most specific first.
func (w *ruleWriter) write(sight int) {
	see, feature := w.see(sight), int(w.feature[sight])
	share := 1 / float32(len(w.sights[feature]))
	cases := make([][]vote, w.memories)
	var later []vote // step 0 may be committed to a move that is barred after it
	for memory := range cases {
		for step := range w.draft.odds {
			if w.reachable[step][memory] {
				v := vote{step, w.decision(step, memory, sight), share * w.draft.visits[step][memory*len(w.sights)+feature]}
				if cases[memory] = append(cases[memory], v); step > 0 || len(w.draft.odds) == 1 {
					later = append(later, v)
				}
			}
		}
	}
	usual, _ := commonest(later)
	var middle []policy.Rule
	for memory, votes := range cases {
		fallback := usual
		steady := slices.DeleteFunc(slices.Clone(votes), func(v vote) bool { return v.step == 0 })
		if decision, visits := commonest(steady); len(steady) > 0 && decision != usual && visits >= w.least {
			fallback, middle = decision, append(middle, policy.Rule{Step: policy.Any, Memory: memory, See: see, Decision: decision})
		}
		for _, v := range votes {
			if v.decision != fallback && (v.visits >= w.least || v.step == 0 && !slices.Equal(w.openAt(0, feature), w.openAt(1, feature))) {
				w.rules = append(w.rules, policy.Rule{Step: v.step, Memory: memory, See: see, Decision: v.decision})
			}
		}
	}
	w.rules = append(append(w.rules, middle...), policy.Rule{Step: policy.Any, Memory: policy.Any, See: see, Decision: usual})
}

// vote is a decision at one step, and how often runs come there.
type vote struct {
	step, decision int
	visits         float32
}

// commonest returns the decision with the most visits, or failing any, the most votes.
func commonest(votes []vote) (decision int, visits float32) {
	totals := map[int]float32{}
	for _, v := range votes {
		if totals[v.decision] += v.visits + faded*faded; totals[v.decision] > visits {
			decision, visits = v.decision, totals[v.decision]
		}
	}
	return decision, visits
}

// decision returns the number of the draft's decision for one case.
func (w *ruleWriter) decision(step, memory, sight int) int {
	state, next := sight%w.sizes[0], w.remember[step][memory*len(w.feature)+sight]
	shares := w.draft.odds[step][(memory*len(w.sights)+int(w.feature[sight]))*w.width:][:w.width]
	var room [32]byte
	key := append(append(room[:0], byte(state), byte(state>>8), next), shares...)
	n, ok := w.numbers[string(key)]
	if !ok {
		d := policy.Decision{Next: int(next)}
		if w.memories == 1 {
			d.Next = policy.Keep
		}
		for c, share := range shares {
			if share > 0 {
				d.Do = append(d.Do, policy.Chance{Action: w.States[state].Choices[c].Action, P: float64(share) / wholeShare})
			}
		}
		n, w.decisions = len(w.decisions), append(w.decisions, d)
		w.numbers[string(key)] = n
	}
	return n
}

func (w *ruleWriter) dropUnused() {
	var used []policy.Decision
	places := make([]int, len(w.decisions)) // 1 + the place in used
	for n := range w.rules {
		d := &w.rules[n].Decision
		if places[*d] == 0 {
			used = append(used, w.decisions[*d])
			places[*d] = len(used)
		}
		*d = places[*d] - 1
	}
	w.decisions = used
}
