package certify

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"muster/planner/internal/index"
	"muster/planner/internal/parallel"
	"muster/planner/task"
)

// Confidence is the chance that all the sampled lower bounds of a certificate,
// and of every attempt before it, hold together.
const Confidence = 0.999

// A sample that decides tasks starts at firstRuns and doubles, up to
// maxLooks-1 times, while more runs could still certify it. Each look spends
// its own share of the chance of error. A sample that only informs, because
// every task is known exactly, has fewRuns.
const (
	firstRuns = 1 << 14
	maxLooks  = 5
	fewRuns   = 1 << 12
)

// stream sets the certifier's random numbers apart from any that a search uses.
const stream = 0x6365727469667931

// tally is what a block of runs showed.
type tally struct {
	allHeld            int
	reward, rewardSpan float64 // the sum, and the sum of squares about the block's mean
}

// sampler draws runs and counts what happens in them.
type sampler struct {
	*findings
	seed       uint64
	stepped    []bool
	simulators []*simulator
	held       [][]int // by worker, then check
	blocks     []tally

	// togetherOnly is set when all that is unknown is whether the tasks hold
	// together. A run can then end at its first broken task, which in a large
	// fleet comes early.
	togetherOnly bool
}

// bySampling fills in what is not known exactly.
func (f *findings) bySampling(ctx context.Context, c *Certificate, options Options) error {
	unknown := func(e exactly) bool { return !e.known }
	bounds := 1 // all tasks together
	for _, t := range f.tasks {
		if !t.known {
			bounds++
		}
	}
	runs, looks := firstRuns, maxLooks
	if bounds == 1 {
		looks = 1
	}
	togetherOnly := bounds == 1 && !slices.ContainsFunc(f.rewards, unknown)
	if togetherOnly {
		if runs = fewRuns; f.allTasks.known {
			return nil
		}
	}
	if options.Runs > 0 {
		runs, looks = (options.Runs+lanes-1)/lanes*lanes, 1
	}
	// The shares 1/((a+1)(a+2)) of attempts a = 0, 1, 2, ... sum to 1.
	attempt := float64(options.Attempt)
	alpha := (1 - Confidence) / ((attempt + 1) * (attempt + 2)) / float64(looks*bounds)

	s := sampler{
		findings: f, seed: index.Mix(index.Mix(stream, options.Seed), uint64(options.Attempt)), stepped: f.entangled(),
		simulators: make([]*simulator, parallel.Workers()), held: make([][]int, parallel.Workers()), togetherOnly: togetherOnly,
	}
	for most := runs << (looks - 1); ; runs *= 2 {
		if err := s.draw(ctx, runs); err != nil {
			return err
		}
		if s.report(c, alpha); runs == most || !worthMore(c, most, alpha) {
			break
		}
	}
	s.addReward(c)
	return nil
}

// draw brings the sample up to a number of runs.
func (s *sampler) draw(ctx context.Context, runs int) error {
	first := len(s.blocks)
	s.blocks = append(s.blocks, make([]tally, runs/lanes-first)...)
	return parallel.Try(len(s.blocks)-first, func(worker, job int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.simulators[worker] == nil {
			s.simulators[worker], s.held[worker] = newSimulator(s.fleet, s.stepped), make([]int, len(s.checks))
		}
		simulator := s.simulators[worker]
		telling := func(int) bool { return !s.togetherOnly || !simulator.spoilt() }
		if err := simulator.run(s.seed, index.Mix(s.seed, uint64(first+job)), telling); err != nil {
			return err
		}
		s.blocks[first+job] = s.count(simulator, s.held[worker])
		return nil
	})
}

func (s *sampler) count(simulator *simulator, held []int) (t tally) {
	all := ^task.Lanes(0)
	for k := range simulator.monitors {
		held[k] += bits.OnesCount64(uint64(simulator.monitors[k].Held))
		all &= simulator.monitors[k].Held
	}
	t.allHeld = bits.OnesCount64(uint64(all))
	var rewards [lanes]float64
	for i, known := range s.rewards {
		for lane := 0; lane < lanes && !known.known; lane++ {
			rewards[lane] += simulator.stepped[i].reward[lane]
		}
	}
	for _, r := range rewards {
		t.reward += r
	}
	for _, r := range rewards {
		t.rewardSpan += (r - t.reward/lanes) * (r - t.reward/lanes)
	}
	return t
}

func (s *sampler) report(c *Certificate, alpha float64) {
	c.Runs, c.Confidence = len(s.blocks)*lanes, Confidence
	failures := 0.0
	for k, known := range s.tasks {
		if !known.known {
			held := 0
			for _, counts := range s.held {
				if counts != nil {
					held += counts[k]
				}
			}
			c.Tasks[k].Estimate = estimate(held, c.Runs, alpha)
		}
		failures += 1 - c.Tasks[k].LowerBound
	}
	if s.allTasks.known {
		return
	}
	held := 0
	for _, b := range s.blocks {
		held += b.allHeld
	}
	// All tasks together fail no more often than the sum of their failures,
	// and hold no more often than any one of them.
	all := estimate(held, c.Runs, alpha)
	for _, t := range c.Tasks {
		all.Probability = min(all.Probability, t.Probability)
	}
	all.LowerBound = min(max(all.LowerBound, 1-failures), all.Probability)
	c.AllTasks = all
}

func (s *sampler) addReward(c *Certificate) {
	var sum, span float64
	for _, b := range s.blocks {
		sum += b.reward
	}
	runs := float64(c.Runs)
	for _, b := range s.blocks {
		off := b.reward/lanes - sum/runs
		span += b.rewardSpan + lanes*off*off
	}
	c.Reward += sum / runs
	c.RewardError = math.Sqrt(span / (runs - 1) / runs)
}

// worthMore reports whether some task falls short, and all that do could well
// be certified by a sample of the largest size.
func worthMore(c *Certificate, most int, alpha float64) (short bool) {
	const luck = 2 // standard errors
	for _, t := range c.Tasks {
		if t.Met() {
			continue
		}
		hoped := min(1, t.Probability+luck*math.Sqrt(t.Probability*(1-t.Probability)/float64(c.Runs)))
		if t.Evidence == Exact || estimate(int(hoped*float64(most)), most, alpha).LowerBound < t.Required {
			return false
		}
		short = true
	}
	return short
}

// estimate returns the share of successes with its one-sided Clopper-Pearson
// bound: the true probability is below that with a chance of at most alpha.
func estimate(successes, runs int, alpha float64) Estimate {
	e := Estimate{Probability: float64(successes) / float64(runs), Evidence: Sampled}
	if successes > 0 {
		e.LowerBound = mathext.InvRegIncBeta(float64(successes), float64(runs-successes+1), alpha)
	}
	return e
}
