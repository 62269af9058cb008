package reproduce

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"

	"muster/planner/lp"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/study"
)

// paperHeat is the average number of officers at each intersection in the
// paper's heat map, in reading order.
var paperHeat = []float64{
	0.312, 0.685, 0.915, 0.510, 0.268,
	0.031, 0.373, 0.648, 0.096, 0.293,
	0.193, 0.191, 0.225, 0.112, 0.220,
	0.432, 0.396, 0.147, 0.506, 0.229,
	0.389, 0.249, 0.528, 0.942, 0.432,
	0.513, 0.573, 0.302, 0.584, 0.335,
	0.404, 0.549, 1.118, 0.661, 0.639,
}

// paperADMM is how the paper solved for its heat map.
var paperADMM = method{"local-lp by ADMM", lp.Options{Method: lp.Local, Solver: lp.ADMM, Beta: 1, Iterations: 500}}

// heat is the paper's map of where the officers spend their time.
func (b *bench) heat(ctx context.Context) (*Table, []*plot.Plot, error) {
	m, err := generate(study.DefaultPatrol())
	if err != nil {
		return nil, nil, err
	}
	table := &Table{
		Title:   "Where the officers are",
		Columns: []string{"policies", "reward", "weakest task", "most officers at one place", "correlation with the paper's map"},
	}
	names, heats := []string{"paper"}, [][]float64{paperHeat}
	table.Rows = append(table.Rows, heatRow(m, "paper", "not given", paperHeat))

	t, err := b.solve(ctx, m, paperADMM)
	if err != nil {
		return nil, nil, err
	}
	if t.finished() {
		c, err := b.certify(ctx, m, t.result.Policies)
		if err != nil {
			return nil, nil, err
		}
		names, heats = append(names, paperADMM.name), append(heats, presence(m, t.result.Policies))
		table.Rows = append(table.Rows, heatRow(m, paperADMM.name, weakest(c), heats[1]))
	} else {
		table.Rows = append(table.Rows, []string{paperADMM.name, string(t.outcome), "", "", ""})
	}

	p, err := b.auto(ctx, m)
	if err != nil {
		return nil, nil, err
	}
	names, heats = append(names, "auto"), append(heats, presence(m, p.Policies))
	table.Rows = append(table.Rows, heatRow(m, "auto", weakest(p.Certificate), heats[len(heats)-1]))
	table.note("The reward is a map's officers times the crime counts, over %d steps. ADMM ran with the paper's β = %v and at most %d "+
		"iterations, in %s CPU seconds; the paper reports 4.1 s.", m.Horizon+1, paperADMM.Beta, paperADMM.Iterations, t.cell())
	plots, err := heatPlots(m.Map, names, heats)
	return table, plots, err
}

func heatRow(m *mission.Mission, name, weakest string, heat []float64) []string {
	reward := 0.0
	for area, officers := range heat {
		reward += officers * m.Map.Areas[area].Reward * float64(m.Horizon+1)
	}
	return []string{
		name, fmt.Sprintf("%.0f", reward), weakest, fmt.Sprintf("%.2f", slices.Max(heat)),
		fmt.Sprintf("%.2f", stat.Correlation(heat, paperHeat, nil)),
	}
}

// presence returns the expected number of robots in each area, averaged over
// the steps, under local policies that have been certified.
func presence(m *mission.Mission, policies []*policy.Policy) []float64 {
	type situation struct{ state, memory int }
	robots := make([]float64, len(m.Map.Areas))
	for i, a := range m.Agents {
		now := map[situation]float64{{a.Start, 0}: 1}
		for step := range m.Horizon + 1 {
			next := map[situation]float64{}
			for at, p := range now {
				state := &a.Model.States[at.state]
				robots[state.Area] += p
				decision := policies[i].Decide(step, at.memory, []int{at.state})
				for _, do := range decision.Do {
					for _, to := range state.Choice(do.Action).Rows[0].To {
						next[situation{to.State, decision.After(at.memory)}] += p * do.P * to.P
					}
				}
			}
			now = next
		}
	}
	floats.Scale(1/float64(m.Horizon+1), robots)
	return robots
}
