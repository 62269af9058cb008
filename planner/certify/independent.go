package certify

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"sync"

	"muster/planner/internal/chain"
	"muster/planner/internal/parallel"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// limits keeps an exact distribution whole while it is small. Beyond that it
// drops what cannot reach the digits that anyone reads, and it gives up before
// one task takes more than a few seconds.
var limits = chain.Limits{Easy: 1 << 12, Negligible: 1e-13, Most: 1 << 18}

// independent reports whether every agent that a check can see has a chain.
func (f *fleet) independent(check *task.Check) bool {
	return !slices.ContainsFunc(check.Scope, func(i int) bool { return f.agents[i].chain == nil })
}

// byChains finds the probability of each task whose agents move independently.
// Neighbourhoods that look alike, as many do in a large fleet, are done once.
func (f *findings) byChains(ctx context.Context) error {
	products := make([]chain.Product, parallel.Workers())
	keys := make([][]byte, len(products))
	var done sync.Map
	return parallel.Try(len(f.checks), func(worker, k int) error {
		check := f.checks[k]
		if ctx.Err() != nil || !f.independent(check) {
			return ctx.Err()
		}
		key := binary.AppendUvarint(keys[worker][:0], uint64(check.Shape))
		chains := make([]chain.Chain, len(check.Scope))
		for slot, i := range check.Scope {
			chains[slot] = f.agents[i].chain.SeenBy(check, slot)
			key = chains[slot].AppendKey(key)
		}
		keys[worker] = key
		digest := sha256.Sum256(key)
		if result, ok := done.Load(digest); ok {
			f.tasks[k] = result.(exactly)
			return nil
		}
		products[worker].Limits = limits
		f.tasks[k].value, f.tasks[k].known = products[worker].Accept(check, chains)
		done.Store(digest, f.tasks[k])
		return nil
	})
}

// One returns the probability of a single check, as [Certify] finds it, and
// looks at no policy outside its scope. It is not exact, and then 0, if one of
// those agents depends on another or the distribution grows too large.
func One(ctx context.Context, m *mission.Mission, policies []*policy.Policy, check *task.Check) (probability float64, exact bool, err error) {
	f := &findings{fleet: &fleet{m, make([]agent, len(policies)), []*task.Check{check}}, tasks: make([]exactly, 1)}
	var unrolled sync.Map
	for _, i := range check.Scope {
		if err := f.agents[i].prepare(m, i, policies[i], &unrolled); err != nil {
			return 0, false, err
		}
	}
	err = f.byChains(ctx)
	return f.tasks[0].value, f.tasks[0].known, err
}
