package coupled

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"muster/planner/internal/index"
	"muster/planner/internal/parallel"
)

// A policy takes steps of mirror ascent: each logit moves by the rate times its
// choice's advantage, in units of one step's range of reward.
const (
	maxStride  = 1 // of one logit in one round
	logitDepth = 7 // how far below the best a logit may sink, so that it can come back
)

// Probabilities are whole shares of 128, and a choice that would get less than
// leastShare gets none. The runs use these very shares, so they measure the
// policy that is handed out.
const (
	wholeShare = 128
	leastShare = 2
)

// draft is a role's policy at some point of the search.
type draft struct {
	odds   [][]uint8   // [step][cell*width+choice], in shares
	visits [][]float32 // [step][cell], per agent and run
}

// learner improves a fleet's policies, one round of runs at a time.
type learner struct {
	*fleet
	seed   uint64
	unit   float64
	rounds uint64
	blocks []*block
	reward float64 // in the latest runs
}

// newLearner starts from logits that are drawn with a spread of boldness.
func newLearner(f *fleet, seed uint64, boldness float64) *learner {
	l := &learner{fleet: f, seed: seed, unit: f.unit()}
	random := rand.New(rand.NewPCG(seed, 0))
	for _, r := range f.roles {
		// A leaning for each state's choices lets equal roles part ways, and
		// sends bolder starts towards other optima.
		leanings := make([]float32, len(r.rows))
		for move := range leanings {
			leanings[move] = float32(boldness * random.NormFloat64())
		}
		for step, logits := range r.logits {
			for cell := range len(logits) / r.width {
				copy(logits[cell*r.width:][:r.width], leanings[r.own(cell%len(r.sights))*r.width:])
				r.publish(step, cell)
			}
		}
	}
	l.average(1)
	return l
}

// sample runs the drafts in a number of blocks, and updates reward and the stakes' chances.
func (l *learner) sample(blocks int) {
	for len(l.blocks) < blocks {
		l.blocks = append(l.blocks, newBlock(l.fleet))
	}
	l.blocks = l.blocks[:blocks]
	l.rounds++
	parallel.For(blocks, func(_, n int) { l.blocks[n].run(index.Mix(l.seed, l.rounds), index.Mix(l.rounds, uint64(n))) })
	runs, held := blocks*(lanes-explorers), make([]int, len(l.duties))
	l.reward = 0
	for _, b := range l.blocks {
		l.reward += b.reward / float64(runs)
		for n := range held {
			held[n] += b.held[n]
		}
	}
	for _, s := range l.stakes {
		s.observe(l.duties, held, runs)
	}
}

// improve goes backwards through the latest runs, and at each step teaches the
// critics and moves the policies. Every ledger is written by one job, in the
// order of the blocks, so the result does not depend on the cores.
func (l *learner) improve(ctx context.Context, rate float64) {
	for step := l.Horizon; step >= 0 && ctx.Err() == nil; step-- {
		parallel.For(len(l.blocks), func(_, n int) { l.blocks[n].lookBack(step) })
		parallel.For(len(l.roles)+len(l.ledgers), func(_, n int) {
			if n < len(l.roles) {
				l.teachRole(step, l.roles[n], float32(rate/l.unit))
			} else {
				l.teachCritics(step, l.ledgers[n-len(l.roles)])
			}
		})
	}
}

func (l *learner) teachCritics(step int, ledger *ledger) {
	ledger.fade(step)
	counts, sums := ledger.counts[step], ledger.sums[step]
	for _, b := range l.blocks {
		for _, n := range ledger.critics {
			o := &b.opinions[n]
			for lane, base := range &o.base {
				if base >= 0 && b.jolt[lane] != step {
					cell := base + ledger.feature[o.sight[lane]]
					counts[cell]++
					sums[cell] += o.target[lane]
				}
			}
		}
	}
	ledger.settle(step)
}

func (l *learner) teachRole(step int, r *role, rate float32) {
	r.advantages.fade(step)
	counts, sums, visits := r.advantages.counts[step], r.advantages.sums[step], r.draft.visits[step]
	for cell, v := range visits {
		if visits[cell] *= fading; v < faded*faded {
			visits[cell] = 0
		}
	}
	visit := (1 - fading) / float32(len(l.blocks)*len(r.agents)*lanes)
	for _, b := range l.blocks {
		for _, i := range r.agents {
			advantages := b.advantages[l.agents[i].firstChoice:][:r.width]
			for lane, cell := range &b.cells[i] {
				counts[cell]++
				visits[cell] += visit
				for c := 1; c < r.width; c++ {
					sums[int(cell)*r.width+c] += advantages[c][lane]
				}
			}
		}
	}
	r.advantages.settle(step)
	for cell := range counts {
		if r.shift(step, cell, rate) {
			r.publish(step, cell)
		}
	}
}

func (r *role) openAt(step, cell int) []bool {
	return r.open[min(step, 1)][cell%len(r.sights)*r.width:][:r.width]
}

// shift moves the logits of one cell, keeps the highest at 0, and reports
// whether any changed.
func (r *role) shift(step, cell int, rate float32) (changed bool) {
	open := r.openAt(step, cell)
	logits, advantages := r.logits[step][cell*r.width:][:r.width], r.advantages.means[step][cell*r.width:][:r.width]
	best, top := float32(-math.MaxFloat32), float32(-math.MaxFloat32)
	for c, advantage := range advantages {
		if open[c] && advantage > best {
			best = advantage
		}
	}
	moved := func(c int) float32 { return logits[c] - min(rate*(best-advantages[c]), maxStride) }
	for c := range logits {
		if open[c] {
			top = max(top, moved(c))
		}
	}
	for c, logit := range logits {
		if open[c] {
			logits[c] = max(moved(c)-top, -logitDepth)
			changed = changed || logits[c] != logit
		}
	}
	return changed
}

// publish rounds the softmax of one cell's logits into the draft.
func (r *role) publish(step, cell int) {
	open := r.openAt(step, cell)
	var room [8]float32
	weights := room[:0]
	for c, logit := range r.logits[step][cell*r.width:][:r.width] {
		if weights = append(weights, 0); open[c] {
			weights[c] = float32(math.Exp(float64(logit)))
		}
	}
	apportion(r.draft.odds[step][cell*r.width:][:r.width], weights)
}

// apportion divides the whole share in proportion to some weights.
func apportion(shares []uint8, weights []float32) {
	var total float32
	for _, weight := range weights {
		total += weight
	}
	favourite, left := slices.Index(weights, slices.Max(weights)), wholeShare
	for c, weight := range weights {
		share := min(int(wholeShare*weight/total+0.5), left)
		if share < leastShare || c == favourite {
			share = 0
		}
		shares[c], left = uint8(share), left-share
	}
	shares[favourite] = uint8(left)
}

// average gives the present drafts some weight in their running mean. Drafts
// wander with the noise of the runs, but prices hold the chances to their
// targets on average, and so the mean is the steadier policy.
func (l *learner) average(weight float32) {
	parallel.For(len(l.roles), func(_, n int) {
		for step, mean := range l.roles[n].meanOdds {
			for at, share := range l.roles[n].draft.odds[step] {
				mean[at] += weight * (float32(share) - mean[at])
			}
		}
	})
}

// snapshot returns the running mean of each role's drafts.
func (l *learner) snapshot() []draft {
	drafts := make([]draft, len(l.roles))
	for n, r := range l.roles {
		drafts[n].odds = table[uint8](len(r.meanOdds), len(r.meanOdds[0]))
		for step, mean := range r.meanOdds {
			for at := 0; at < len(mean); at += r.width {
				apportion(drafts[n].odds[step][at:][:r.width], mean[at:][:r.width])
			}
			drafts[n].visits = append(drafts[n].visits, slices.Clone(r.draft.visits[step]))
		}
	}
	return drafts
}
