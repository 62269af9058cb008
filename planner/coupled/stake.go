package coupled

import (
	"fmt"
	"math"
	"slices"

	"muster/planner/logic"
	"muster/planner/task"
)

// duty is a check that some learning agent can influence.
type duty struct {
	*task.Check
	index   int            // among the mission's checks
	scope   lens           // by slot; its optics are nil if the scope is too large
	letters []logic.Letter // by the scope's sight
	stake   *stake
	lead    float64 // recent runs in which it held, beyond its stake's mean
}

// stake is the duties that share a price, because their agents share a role.
type stake struct {
	duties   []int
	required float64
	extra    float64 // asked on top of the margin, after a certificate

	chance  float64 // that its weakest duty holds, by the latest runs
	runs    float64 // recent runs, as faded as the duties' leads
	level   float64 // the logarithm of the price, less its prompt part
	haste   float64
	trend   float64 // the gap, smoothed
	price   float32
	shaping float32 // paid per step survived, while the duties seldom hold
}

// A price follows the gap between the log-odds of the target and of the chance,
// as a proportional-integral controller. While the gap's trend keeps its sign, the
// integral gathers haste.
const (
	promptGain = 0.5
	steadyGain = 0.05
	maxGap     = 1.5
	hasteGain  = 1.15
	trendGain  = 0.3

	// Prices stay within these multiples of one step's range of reward.
	minPrice = 0.05
	maxPrice = 1e5

	leadFading = 0.97
	certainty  = 1e-5 // keeps log-odds finite
)

// maxTabulated is the most sights for which a duty's letters are listed.
const maxTabulated = 1 << 12

func (f *fleet) addDuties(checks []*task.Check) {
	stakes, letters := numbering{}, map[int][]logic.Letter{}
	unknown := slices.Repeat([]int{-1}, len(f.agents))
	for k, c := range checks {
		if c.Task.Probability == 0 || !c.Automaton.Start().Open() ||
			!slices.ContainsFunc(c.Scope, func(i int) bool { return f.agents[i].role != nil }) {
			continue
		}
		d := duty{Check: c, index: k}
		var seats []seat
		for slot, i := range c.Scope {
			seats = append(seats, seat{i, len(f.agents[i].States), slot})
		}
		if sights, _ := measure(seats); sights <= maxTabulated {
			if d.scope = f.lenses.make(seats); letters[c.Shape] == nil {
				letters[c.Shape] = d.scope.letters(c, unknown)
			}
			d.letters = letters[c.Shape]
		}
		owner := &f.agents[c.Agent]
		n := stakes.of(fmt.Sprintf("%p %p %p", c.Task, c.Automaton, owner.role), owner.colour)
		if n == len(f.stakes) {
			level := math.Log(f.unit() * float64(f.Horizon+1))
			f.stakes = append(f.stakes, &stake{required: c.Task.Probability, level: level, haste: 1})
		}
		d.stake = f.stakes[n]
		d.stake.duties = append(d.stake.duties, len(f.duties))
		f.duties = append(f.duties, d)
	}
}

// unit returns the widest range of any agent's reward in one step, or else 1.
func (f *fleet) unit() (unit float64) {
	for _, a := range f.agents {
		unit = max(unit, a.most-a.least)
	}
	if unit == 0 {
		return 1
	}
	return unit
}

// observe takes in how often each duty held in some runs. The stake's chance
// is their mean, less whatever the weakest lags by beyond noise.
func (s *stake) observe(duties []duty, held []int, runs int) {
	mean := 0.0
	for _, n := range s.duties {
		mean += float64(held[n]) / float64(len(s.duties))
	}
	lag := 0.0
	for _, n := range s.duties {
		duties[n].lead = leadFading*duties[n].lead + float64(held[n]) - mean
		lag = max(lag, -duties[n].lead)
	}
	s.runs = leadFading*s.runs + float64(runs)
	s.chance = mean / float64(runs)
	// The largest of n standard normal draws is about √(2 ln n).
	noise := math.Sqrt(math.Log(float64(len(s.duties))) * s.chance * (1 - s.chance) * s.runs)
	s.chance = max(0, s.chance-max(0, lag-noise)/s.runs)
}

// reprice moves the price towards the one at which the chance meets a target.
// It measures a gap on the slope of the log-odds at the target, so that noise
// in the chance does not bias it.
func (s *stake) reprice(target, unit, maxHaste float64, steps int) {
	target = min(max(target, certainty), 1-certainty)
	gap := min(max((target-s.chance)/max(target*(1-target), 0.002), -maxGap), maxGap)
	trend := s.trend + trendGain*(gap-s.trend)
	if s.haste = min(s.haste*hasteGain, maxHaste); trend*s.trend <= 0 {
		s.haste = 1
	}
	s.trend = trend
	s.level = min(max(s.level+steadyGain*s.haste*gap, math.Log(minPrice*unit)), math.Log(maxPrice*unit))
	s.price = float32(math.Exp(s.level + promptGain*gap))
	s.shaping = float32(max(0, 1-4*s.chance/target) / float64(2*steps))
}
