package coupled

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"muster/planner/certify"
	"muster/planner/internal/index"
	"muster/planner/policy"
)

// Work is counted in steps of single agents.
const (
	roundWork       = 6e5 // of an early round; the last ones take lateGrowth times as much
	certificateWork = 5e8
	hurriedWork     = 2e7 // of the certificate that follows an interruption
	cheapWork       = 2e7 // certificates up to this are drawn again to trim the margin
	maxEffort       = 8   // bounds the memory that a long time limit takes

	maxBlocks  = 8 // of an early round at effort 1
	loneBlocks = 4 // that a policy needs when only one agent follows it
	lateGrowth = 3

	minRuns, maxRuns = 1 << 11, 1 << 19 // of a certificate
)

// A campaign takes a number of rounds. Until trimFrom it aims so high that a
// small sample would certify it; from calmFrom on it takes smaller steps on
// more runs; from meanFrom on its drafts are averaged. These are shares of the campaign.
const (
	rounds       = 120
	mendRounds   = 24 // after each certificate
	maxMends     = 5
	trimFrom     = 0.25
	calmFrom     = 0.5
	meanFrom     = 0.7
	earlyRate    = 2
	lateRate     = 1
	earlyHaste   = 4 // the most that prices may gather
	lateHaste    = 1.5
	hopelessness = 0.05 // a task that misses by more is not mended

	steadyRounds = 15 // over which the last prices average their noise
	oversampling = 8  // the most runs of a certificate, per observation behind a price

	// Shares of the time to a deadline. The rest is for a second certificate.
	learningShare, certifyingShare = 0.55, 0.2

	// certifierSpeed is how many runs the certifier makes in the time of one that is learnt from.
	certifierSpeed = 6
)

// campaign is one search from scratch.
type campaign struct {
	*search
	*learner
	began    time.Time
	allowed  time.Duration // or 0 for no limit
	worked   float64       // blocks of runs
	averaged float64       // those that the mean drafts stand for

	safe       []draft // the best so far that a hurried certificate should pass
	safeReward float64
}

func (s *search) campaign(ctx context.Context, settled []*policy.Policy) error {
	f, err := newFleet(s.mission, s.checks, settled)
	if err != nil {
		return err
	}
	boldness := 0.5 + float64(s.campaigns%3)
	s.campaigns++
	c := &campaign{search: s, learner: newLearner(f, index.Mix(s.Seed, s.campaigns), boldness), began: time.Now()}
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
	if c.worked += float64(blocks); done < meanFrom {
		c.averaged = 0
	}
	c.averaged += float64(blocks)
	c.average(float32(float64(blocks) / c.averaged))
	safe, runs := true, c.runs()
	for _, s := range c.stakes {
		hurried := c.margin(s, min(runs, c.runsFor(hurriedWork)))
		safe = safe && s.chance >= s.required+hurried
		margin := blend(hurried, c.margin(s, runs), (done-trimFrom)/(calmFrom-trimFrom))
		s.reprice(s.required+margin+s.extra, c.unit, blend(earlyHaste, lateHaste, 2*calm), c.Horizon+1)
	}
	if safe && done < meanFrom && (c.safe == nil || c.reward > c.safeReward) {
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
	// A sample much more precise than the learning itself would be wasted.
	precision := 0.0
	for _, s := range c.stakes {
		precision += c.evidence(s) / float64(len(c.stakes))
	}
	return min(c.runsFor(work), max(minRuns, int(oversampling*precision)))
}

// evidence returns about how many observations a stake's last price rests on.
func (c *campaign) evidence(s *stake) float64 {
	observations := steadyRounds * float64(c.batch(lateGrowth)*(lanes-explorers))
	if c.uniform {
		observations *= float64(len(s.duties))
	}
	return observations
}

func (c *campaign) runsFor(work float64) int {
	return int(max(minRuns, min(lanes*work/c.blockWork(), c.Effort*maxRuns)))
}

// margin returns how far above its requirement a stake must aim for a sample
// to pass: the width of the certificate's bound, and enough more that bad luck
// in the sample or in the learning is unlikely to fail some duty.
func (c *campaign) margin(s *stake, runs int) float64 {
	const unlucky = 0.05
	attempt, duties := float64(c.attempts), float64(len(c.duties))
	alpha := (1 - certify.Confidence) / ((attempt + 1) * (attempt + 2) * (duties + 1))
	width := -distuv.UnitNormal.Quantile(alpha) / math.Sqrt(float64(runs))
	luck := -distuv.UnitNormal.Quantile(unlucky/duties) * math.Sqrt(1/float64(runs)+1/c.evidence(s))
	return math.Sqrt(s.required*(1-s.required)) * (width + luck)
}

// conclude certifies the drafts, and mends them by what each certificate shows:
// it aims higher where a duty fell short and, if certificates are cheap, lower
// where there was room. It reports whether one passed.
func (c *campaign) conclude(ctx context.Context) (passed bool) {
	for mend := 0; ctx.Err() == nil; mend++ {
		runs := c.runs()
		if c.hopeless() {
			runs = min(runs, c.runsFor(hurriedWork))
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
		for round := 0; round < mendRounds && ctx.Err() == nil; round++ {
			if round == mendRounds/4 {
				c.averaged = 0
			}
			c.round(ctx, 1)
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
// whether more rounds could change anything. Neighbours' stakes pull against
// each other and move best together, so all bear a part of the worst miss.
func (c *campaign) adjust(certificate *certify.Certificate, trim bool) (worthwhile bool) {
	runs, worst := c.runs(), 0.0
	shorts := slices.Repeat([]float64{-1}, len(c.stakes))
	for k, s := range c.stakes {
		for _, n := range s.duties {
			shorts[k] = max(shorts[k], s.required-certificate.Tasks[c.duties[n].index].LowerBound)
		}
		worst = max(worst, shorts[k])
	}
	for k, s := range c.stakes {
		margin := c.margin(s, runs)
		switch binding := s.price > float32(2*minPrice*c.unit); {
		case worst > 0:
			s.extra += max(shorts[k], 0) + worst/2 + margin/4
		case trim && binding:
			s.extra = max(s.extra+shorts[k]/2, -margin) // gently, since the drafts wander
		default:
			continue
		}
		worthwhile = true
	}
	return worthwhile
}
