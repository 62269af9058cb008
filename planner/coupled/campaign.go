package coupled

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"muster/planner/certify"
	"muster/planner/internal/index"
	"muster/planner/policy"
)

// Work is counted in steps of single agents.
const (
	roundWork       = 6e5 // of an early round; the last ones take lateGrowth times as much
	certificateWork = 1.2e9
	hurriedWork     = 2e7 // of the certificate that follows an interruption
	cheapWork       = 1e8 // certificates up to this are drawn again to trim the margin
	maxEffort       = 8   // bounds the memory that a long time limit takes

	maxBlocks  = 16 // of an early round at effort 1
	loneBlocks = 4  // that a policy needs when only one agent follows it
	lateGrowth = 3

	minRuns, maxRuns = 1 << 11, 1 << 19 // of a certificate
)

// A campaign takes a number of rounds. Until trimFrom it aims so high that a
// small sample would certify it; from calmFrom on it takes smaller steps on
// more runs. Both are shares of the campaign.
const (
	rounds       = 120
	mendRounds   = 12 // after each certificate
	maxMends     = 5
	trimFrom     = 0.3
	calmFrom     = 0.6
	earlyRate    = 2
	lateRate     = 0.4
	hopelessness = 0.05 // a task that misses by more is not mended

	// Shares of the time to a deadline. The rest is for a second certificate.
	learningShare, certifyingShare = 0.55, 0.2

	// certifierSpeed is how many runs the certifier makes in the time of one that is learnt from.
	certifierSpeed = 6
)

// campaign is one search from scratch.
type campaign struct {
	*search
	*learner
	began   time.Time
	allowed time.Duration // or 0 for no limit
	worked  float64       // blocks of runs

	safe       []draft // the best so far that a hurried certificate should pass
	safeReward float64
}

func (s *search) campaign(ctx context.Context, settled []*policy.Policy) error {
	f, err := newFleet(s.mission, s.checks, settled)
	if err != nil {
		return err
	}
	s.campaigns++
	c := &campaign{search: s, learner: newLearner(f, index.Mix(s.Seed, s.campaigns)), began: time.Now()}
	if deadline, ok := ctx.Deadline(); ok {
		c.allowed = max(1, time.Until(deadline))
	}
	c.learn(ctx)
	if c.conclude(ctx) || s.certificate != nil && (s.certificate.Certified || c.safe == nil) {
		return nil
	}
	if c.safe != nil {
		s.try(context.WithoutCancel(ctx), f.policies(c.safe), c.runsFor(hurriedWork))
	}
	if s.certificate == nil {
		s.try(context.WithoutCancel(ctx), f.policies(c.snapshot()), c.runsFor(hurriedWork))
	}
	return nil
}

func (c *campaign) learn(ctx context.Context) {
	for round, done := 0, 0.0; done < 1 && ctx.Err() == nil; round++ {
		c.round(ctx, done)
		if done = float64(round+1) / rounds; c.allowed > 0 {
			done = max(done, time.Since(c.began).Seconds()/(learningShare*c.allowed.Seconds()))
		}
		if round%(rounds/6) == 0 && round > 0 {
			c.say("round %d: reward about %.6g", round, c.reward)
		}
	}
}

// blend goes from a to b as x goes from 0 to 1.
func blend(a, b, x float64) float64 { return a + (b-a)*min(max(x, 0), 1) }

// round learns from one batch of runs, when a share of the campaign is done.
func (c *campaign) round(ctx context.Context, done float64) {
	calm := (done - calmFrom) / (1 - calmFrom)
	blocks := c.batch(blend(1, lateGrowth, calm))
	c.sample(blocks)
	c.worked += float64(blocks)
	safe := true
	for _, s := range c.stakes {
		hurried := c.margin(s, c.runsFor(hurriedWork))
		safe = safe && s.chance >= s.required+hurried
		margin := blend(1.3*hurried, c.margin(s, c.runs()), (done-trimFrom)/(calmFrom-trimFrom))
		s.reprice(s.required+margin+s.extra, c.unit, blend(1, 0.5, calm), c.Horizon+1)
	}
	if safe && (c.safe == nil || c.reward > c.safeReward) {
		c.safe, c.safeReward = c.snapshot(), c.reward
	}
	c.improve(ctx, blend(earlyRate, lateRate, calm))
}

// batch returns how many blocks a round takes.
func (c *campaign) batch(growth float64) int {
	lone := loneBlocks * float64(len(c.roles)) / float64(len(c.agents))
	blocks := c.Effort * min(max(roundWork/c.blockWork(), lone), maxBlocks)
	if c.allowed > 0 && c.worked > 0 {
		const meanGrowth = 1 + (lateGrowth-1)*(1-calmFrom)/2
		blocks = min(blocks, learningShare*c.affordable()/(rounds*meanGrowth))
	}
	return int(math.Ceil(blocks * growth))
}

// affordable returns how many blocks the time allowed holds, at the speed so far.
func (c *campaign) affordable() float64 {
	return c.worked * c.allowed.Seconds() / time.Since(c.began).Seconds()
}

// runs returns the size of a full certificate's sample.
func (c *campaign) runs() int {
	work := c.Effort * certificateWork
	if c.allowed > 0 && c.worked > 0 {
		work = min(work, max(hurriedWork, certifyingShare*certifierSpeed*c.affordable()*c.blockWork()))
	}
	return c.runsFor(work)
}

func (c *campaign) runsFor(work float64) int {
	return int(max(minRuns, min(lanes*work/c.blockWork(), c.Effort*maxRuns)))
}

// margin returns how far above its requirement a stake must aim for a sample
// to pass: the width of the certificate's bound, and as much again as makes
// it unlikely that some duty has an unlucky sample.
func (c *campaign) margin(s *stake, runs int) float64 {
	const unlucky = 0.1
	attempt, duties := float64(c.attempts), float64(len(c.duties))
	alpha := (1 - certify.Confidence) / ((attempt + 1) * (attempt + 2) * (duties + 1))
	z := -distuv.UnitNormal.Quantile(alpha) - distuv.UnitNormal.Quantile(unlucky/duties)
	return z * math.Sqrt(s.required*(1-s.required)/float64(runs))
}

// conclude certifies the drafts, and mends them by what each certificate shows:
// it aims higher where a duty fell short and, if certificates are cheap, lower
// where there was room. It reports whether one passed.
func (c *campaign) conclude(ctx context.Context) (passed bool) {
	for mend := 0; ctx.Err() == nil; mend++ {
		runs := c.runs()
		if c.hopeless() {
			runs = c.runsFor(hurriedWork)
		}
		certificate := c.try(ctx, c.fleet.policies(c.snapshot()), runs)
		if certificate == nil {
			break
		}
		passed = passed || certificate.Certified
		cheap := !sampled(certificate) || float64(runs)/lanes*c.blockWork() <= cheapWork
		if mend == maxMends || c.hopeless() || !c.adjust(certificate, cheap) || passed && !cheap {
			break
		}
		for range mendRounds {
			if ctx.Err() == nil {
				c.round(ctx, 1)
			}
		}
	}
	return passed
}

func (c *campaign) hopeless() bool {
	for _, s := range c.stakes {
		if s.chance < s.required-hopelessness {
			return true
		}
	}
	return false
}

func sampled(c *certify.Certificate) bool {
	for _, t := range c.Tasks {
		if t.Evidence == certify.Sampled {
			return true
		}
	}
	return false
}

// adjust moves each stake's aim by what its weakest duty showed, and reports
// whether more rounds could change anything.
func (c *campaign) adjust(certificate *certify.Certificate, trim bool) (worthwhile bool) {
	for _, s := range c.stakes {
		short := math.Inf(-1)
		for _, n := range s.duties {
			short = max(short, s.required-certificate.Tasks[c.duties[n].index].LowerBound)
		}
		margin := c.margin(s, c.runs())
		if binding := s.price > float32(2*minPrice*c.unit); short > 0 || trim && binding {
			// Part of a miss is the drafts' own wandering, so aims drop gently.
			s.extra = max(s.extra+max(short, short/2)+margin/4, -margin)
			worthwhile = true
		}
	}
	return worthwhile
}
