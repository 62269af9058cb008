package occupancy

import (
	"context"

	"muster/planner/internal/parallel"
	"muster/planner/lp/internal/linear"
	"muster/planner/policy"
)

// Design is a program whose size is known but that has not been built.
type Design struct {
	Size Size

	// Reduced says that the program is not the paper's in full.
	Reduced bool

	// Deterministic may be set before Build. It adds the binary variables that
	// allow each agent one action per step and state of its own.
	Deterministic bool

	fleet *Fleet
	sizes []Size                                    // by block
	build func(ctx context.Context, b *block) error // nil if even its tables are too large to work out
}

func newDesign(f *Fleet, sizes []Size, build func(context.Context, *block) error) *Design {
	d := &Design{fleet: f, sizes: sizes, build: build}
	for _, size := range sizes {
		d.Size = d.Size.plus(size)
	}
	return d
}

// Fits reports whether the program can be built within a limit.
func (d *Design) Fits(limit Size) bool { return d.build != nil && d.Size.Within(limit) }

// Distinct estimates the size that is left when symmetric agents are merged.
func (d *Design) Distinct() Size {
	if len(d.sizes) == 1 {
		return d.Size
	}
	return d.fleet.distinct(d.sizes)
}

// Program is a built program.
type Program struct {
	fleet  *Fleet
	blocks []*block
}

// Build builds the program, each block in parallel. The caller has checked that
// it fits.
func (d *Design) Build(ctx context.Context) (*Program, error) {
	p := &Program{fleet: d.fleet, blocks: make([]*block, len(d.sizes))}
	err := parallel.Try(len(p.blocks), func(_, i int) error {
		b := newBlock(i)
		if p.blocks[i] = b; d.Deterministic {
			b.switches = newSwitches(d.fleet, i)
		}
		if err := d.build(ctx, b); err != nil {
			return err
		}
		b.closeSwitches()
		return nil
	})
	if err != nil {
		return nil, err
	}
	join(p.blocks)
	return p, nil
}

// Solution is a solution of each block.
type Solution []linear.Solution

// Reward returns the reward that a solution claims.
func (p *Program) Reward(s Solution) (reward float64) {
	for i, b := range p.blocks {
		for j, cost := range b.Cost {
			reward += cost * s[i].X[j]
		}
	}
	return reward
}

// Claimed returns the probability that a solution claims for each check.
func (p *Program) Claimed(s Solution) []float64 {
	claimed := make([]float64, len(p.fleet.checks))
	for i, b := range p.blocks {
		activity := make([]float64, len(b.RHS))
		for j := range b.Cost {
			rows, values := b.Column(j)
			for k, row := range rows {
				activity[row] += values[k] * s[i].X[j]
			}
		}
		for _, g := range b.goals {
			claimed[g.check] = min(max(activity[g.row]+s[i].X[g.surplus], 0), 1)
		}
	}
	return claimed
}

// Policies returns the policy of each agent.
func (p *Program) Policies(s Solution) (all []*policy.Policy) {
	byBlock := make([][]*policy.Policy, len(p.blocks))
	parallel.For(len(p.blocks), func(_, i int) { byBlock[i] = p.blocks[i].policies(s[i]) })
	for _, policies := range byBlock {
		all = append(all, policies...)
	}
	return all
}

// RewardScale returns the largest reward of one column, or 1 if there is none.
func (p *Program) RewardScale() (scale float64) {
	for _, b := range p.blocks {
		for _, cost := range b.Cost {
			scale = max(scale, cost, -cost)
		}
	}
	if scale == 0 {
		return 1
	}
	return scale
}

// shortfallWeight is what a unit of missing probability costs, in units of the
// most that one block can earn. It makes tasks come before reward.
const shortfallWeight = 1e3

// allowShortfall adds the columns that let the given goal rows be missed.
func (p *Program) allowShortfall(lp *linear.Program, rows []int32, scale float64) {
	for _, row := range rows {
		lp.AddColumn(-shortfallWeight*scale*float64(p.fleet.mission.Horizon+1), linear.Entry{Row: row, Value: 1})
	}
}
