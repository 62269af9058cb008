package occupancy

import (
	"slices"

	"muster/planner/lp/admm"
	"muster/planner/lp/internal/linear"
)

// Parts returns each agent's subproblem, with the rewards divided by scale. A
// task may fall short at a high price, because one agent cannot tell that the
// whole has no solution.
func (p *Program) Parts(scale float64) []*admm.Problem {
	parts := make([]*admm.Problem, len(p.blocks))
	for i, b := range p.blocks {
		lp := linear.Program{RHS: b.RHS, Start: slices.Clip(b.Start), Row: slices.Clip(b.Row), Value: slices.Clip(b.Value)}
		for _, cost := range b.Cost {
			lp.Cost = append(lp.Cost, cost/scale)
		}
		for _, g := range b.goals {
			p.allowShortfall(&lp, []int32{g.row}, 1)
		}
		parts[i] = &admm.Problem{Agent: i, Cost: lp.Cost, RHS: lp.RHS, Start: lp.Start, Row: lp.Row, Value: lp.Value}
		for _, l := range b.links {
			parts[i].Links = append(parts[i].Links, admm.Link{Peer: l.peer, Rows: l.rows})
		}
	}
	return parts
}
