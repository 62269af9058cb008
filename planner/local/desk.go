package local

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"

	"muster/planner/internal/chain"
	"muster/planner/internal/index"
	"muster/planner/task"
)

// office answers requests and measures risks, for any number of goroutines at
// once. It remembers its answers, which repeat often in a regular fleet.
type office struct {
	*problem
	answered memo[response]
	measures memo[measured]
	interned memo[*behaviour]

	// branches, if set, has workers do the answering and measuring instead.
	branches *branches

	mutex sync.Mutex
	free  []*desk
}

// desk is the scratch space for one piece of an office's work.
type desk struct {
	*office
	trackers  trackerBuilder
	processes processBuilder
	process   process
	solver    solver
	mixture   mixture
	product   chain.Product
	reachable [][]int
	marks     []bool
	cases     [][]task.Case
}

// limits is stricter than the certifier's, so a risk that the search knows
// exactly is one that the certifier can confirm.
func limits(allowance float64) chain.Limits {
	return chain.Limits{Easy: 1 << 5, Negligible: min(allowance, 0.05) * 1e-7, Most: 1 << 14}
}

func (o *office) borrow() *desk {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if last := len(o.free) - 1; last >= 0 {
		d := o.free[last]
		o.free = o.free[:last]
		return d
	}
	return &desk{office: o, trackers: trackerBuilder{problem: o.problem}}
}

func (o *office) giveBack(d *desk) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.free = append(o.free, d)
}

func (o *office) answer(r *request) response {
	return o.answered.get(o.key(r), func() response {
		d := o.borrow()
		defer o.giveBack(d)
		return d.respond(r)
	})
}

func (o *office) measure(check int, views []*view) measured {
	d := o.borrow()
	defer o.giveBack(d)
	return d.risk(check, views)
}

// intern lets equal behaviours share their memory and their views.
func (o *office) intern(b *behaviour) *behaviour {
	return o.interned.get(b.id, func() *behaviour { return b })
}

// measured is a check's chance of failing, erring on the high side.
type measured struct {
	value float64
	work  int
}

// riskKey is equal for checks and views that have the same risk.
func riskKey(c *task.Check, views []*view) uint64 {
	return viewsKey(index.Mix(math.Float64bits(c.Task.Probability), uint64(c.Shape)), views)
}

func (d *desk) risk(check int, views []*view) measured {
	c := d.checks[check]
	return d.measures.get(riskKey(c, views), func() measured {
		chains := make([]chain.Chain, len(views))
		for slot, v := range views {
			chains[slot] = v.chain
		}
		d.product.Limits = limits(d.allowance(check))
		held, exact := d.product.Accept(c, chains)
		work := 2000 + 20*d.product.Work
		if exact {
			return measured{1 - held, work}
		}
		return measured{d.sampleRisk(c, chains), work + sampleBlocks*100*len(chains)*(d.Horizon+1)}
	})
}

// A neighbourhood too large to follow exactly is sampled in blocks of 64 runs.
// The estimate is raised by enough standard errors that the certifier's own
// sample and bound will nearly always agree.
const (
	sampleBlocks = 128
	sampleErrors = 4
)

func (d *desk) sampleRisk(c *task.Check, chains []chain.Chain) float64 {
	d.cases = resize(d.cases, len(d.agents))
	random, walkers := rand.NewPCG(1, 2), make([]chain.Walker, len(chains))
	var monitor task.LaneMonitor
	failed := 0
	for range sampleBlocks {
		monitor.Reset(c)
		for slot := range walkers {
			walkers[slot].Reset(chains[slot])
		}
		for step := 0; step <= d.Horizon; step++ {
			for slot, i := range c.Scope {
				d.cases[i] = walkers[slot].Step(step, d.cases[i][:0], random)
			}
			monitor.Observe(step, d.cases)
		}
		failed += bits.OnesCount64(uint64(^monitor.Held))
	}
	const runs = 64 * sampleBlocks
	risk := float64(failed) / runs
	return min(1, risk+sampleErrors*math.Sqrt((risk*(1-risk)+2.0/runs)/runs))
}
