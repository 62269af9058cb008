package local

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"muster/planner/internal/index"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/remote"
	"muster/planner/task"
)

// PlanOn is [Plan] with every response and risk worked out by workers, each of
// which has a [NewService]. It gives the same policies, or an error.
//
// A behaviour stays with its agent's worker, and others fetch it from there. The
// search knows only its id and its reward, until it collects the best at the end.
func PlanOn(ctx context.Context, workers remote.Workers, m *mission.Mission, checks []*task.Check, options Options) (policies []*policy.Policy, err error) {
	err = workers.Work(ctx, len(m.Agents), func(team remote.Team) error {
		o := newOffice(m, checks)
		searching, stop := context.WithCancel(ctx)
		defer stop()
		b := &branches{problem: o.problem, team: team, stop: stop}
		b.lasting, b.fail = context.WithCancelCause(context.WithoutCancel(ctx))
		defer b.fail(nil)
		if err := b.open(); err != nil {
			return err
		}
		o.branches = b
		best := b.recall(newSearch(searching, o, options).find())
		if err := context.Cause(b.lasting); err != nil {
			return err
		}
		policies = o.policies(best)
		return nil
	})
	return policies, err
}

// branches does an office's work on workers. After a failure it stops the
// search, and gives it empty answers until it has unwound.
type branches struct {
	*problem
	team     remote.Team
	workerOf []int

	stop    func()          // ends the search
	lasting context.Context // of calls, which a time limit must not cut short
	fail    context.CancelCauseFunc

	// What workers have answered in this round, by a hash of the question.
	receipts, findings sync.Map
}

// open shares out the agents.
func (b *branches) open() error {
	partners := make([][]int, len(b.agents))
	for i := range partners {
		partners[i] = b.agents[i].partners
	}
	b.workerOf = remote.Split(partners, b.team.Size())
	packed := remote.Pack(b.Mission)
	return remote.Each(b.team.Size(), func(w int) error {
		return b.team.Call(b.lasting, w, ServiceName+".Start", &briefing{w, b.workerOf, packed}, new(bool))
	})
}

// consult puts each question to its agent's worker, in one call for each worker.
func consult[A, Q any](b *branches, method string, agents []int, questions []Q) []A {
	answers := make([]A, len(questions))
	err := scatter(b.lasting, b.team, method, questions, func(n int) int { return b.workerOf[agents[n]] }, answers)
	if err != nil {
		b.fail(err)
		b.stop()
	}
	return answers
}

// consultOnce is [consult] for questions that are often repeated. It puts only
// those whose keys are new.
func consultOnce[A, Q any](b *branches, known *sync.Map, method string, agents []int, keys []uint64, questions []Q) []A {
	var askers []int
	var fresh []Q
	answers, place := make([]A, len(keys)), map[uint64]int{}
	for n, key := range keys {
		if answer, ok := known.Load(key); ok {
			answers[n] = answer.(A)
		} else if _, ok := place[key]; !ok {
			place[key], askers, fresh = len(fresh), append(askers, agents[n]), append(fresh, questions[n])
		}
	}
	got := consult[A](b, method, askers, fresh)
	for n, key := range keys {
		if at, ok := place[key]; ok {
			answers[n] = got[at]
			known.Store(key, got[at])
		}
	}
	return answers
}

// scatter fills in the answers to some questions, each from its own worker.
func scatter[A, Q any](ctx context.Context, team remote.Team, method string, questions []Q, workerOf func(n int) int, answers []A) error {
	var workers []int
	places, batches := map[int][]int{}, map[int][]Q{}
	for n, q := range questions {
		w := workerOf(n)
		if places[w] == nil {
			workers = append(workers, w)
		}
		places[w], batches[w] = append(places[w], n), append(batches[w], q)
	}
	return remote.Each(len(workers), func(k int) error {
		w := workers[k]
		var got []A
		if err := team.Call(ctx, w, ServiceName+"."+method, batches[w], &got); err != nil {
			return err
		}
		if len(got) != len(places[w]) {
			return fmt.Errorf("a worker gave %d answers to %d questions", len(got), len(places[w]))
		}
		for at, n := range places[w] {
			answers[n] = got[at]
		}
		return nil
	})
}

func (b *branches) answer(agents []int, ask func(agent int) *request) []response {
	questions, keys := make([]question, len(agents)), make([]uint64, len(agents))
	for n, i := range agents {
		r, a := ask(i), &b.agents[i]
		q := question{Agent: i, Aim: r.aim, Detail: r.detail, Prices: r.prices, Budgets: r.budgets, Lures: r.lures}
		if r.views != nil {
			q.Partners = make([]uint64, len(a.partners))
		}
		for k, views := range r.views {
			for slot, j := range b.checks[a.duties[k].check].Scope {
				if at, ok := slices.BinarySearch(a.partners, j); ok {
					q.Partners[at] = views[slot].id
				}
			}
		}
		// The behaviour must end up on this agent's worker, so another's answer will not do.
		questions[n], keys[n] = q, index.Mix(b.key(r), uint64(b.workerOf[i]))
	}
	responses := make([]response, len(agents))
	for n, r := range consultOnce[receipt](b, &b.receipts, "Respond", agents, keys, questions) {
		responses[n] = response{&behaviour{id: r.ID, reward: r.Reward}, r.Risks, r.Work}
	}
	return responses
}

// measure has each check measured by the worker of the agent whose task it is.
func (b *branches) measure(d *draft, checks []int) []measured {
	agents, keys, surveys := make([]int, len(checks)), make([]uint64, len(checks)), make([]survey, len(checks))
	for n, k := range checks {
		agents[n], surveys[n].Check = b.checks[k].Agent, k
		views := b.views(d, k, -1)
		for _, v := range views {
			surveys[n].Scope = append(surveys[n].Scope, v.id)
		}
		keys[n] = riskKey(b.checks[k], views)
	}
	found := make([]measured, len(checks))
	for n, f := range consultOnce[finding](b, &b.findings, "Measure", agents, keys, surveys) {
		found[n] = measured{f.Risk, f.Work}
	}
	return found
}

// recall returns in full a behaviour for each agent, fetching equal ones once.
func (b *branches) recall(known []*behaviour) []*behaviour {
	var holders []int
	var ids []uint64
	place := map[uint64]int{}
	for n, k := range known {
		if _, ok := place[k.id]; !ok {
			place[k.id], holders, ids = len(ids), append(holders, n), append(ids, k.id)
		}
	}
	records, full := consult[record](b, "Recall", holders, ids), make([]*behaviour, len(known))
	for n, k := range known {
		r := records[place[k.id]]
		full[n] = &behaviour{chain: r.Chain, do: r.Do, reward: k.reward, id: k.id}
	}
	return full
}

// keepOnly lets the workers forget every behaviour that is not in some drafts.
func (b *branches) keepOnly(drafts ...*draft) {
	b.receipts.Clear()
	b.findings.Clear()
	agents, keep := make([]int, b.team.Size()), make([][]uint64, b.team.Size())
	for i, w := range b.workerOf {
		agents[w] = i
		for _, d := range drafts {
			keep[w] = append(keep[w], d.behaviours.at(i).id)
		}
	}
	for w := range keep {
		slices.Sort(keep[w])
		keep[w] = slices.Compact(keep[w])
	}
	consult[bool](b, "Keep", agents, keep)
}
