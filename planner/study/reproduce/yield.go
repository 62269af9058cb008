package reproduce

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"muster/planner/certify"
	"muster/planner/coupled"
	"muster/planner/lp"
	"muster/planner/mission"
	"muster/planner/study"
	"muster/planner/task"
)

// paperYields is the paper's Table I: the average yield of 100 fields for each
// of paperProbabilities, where the spread p and the recovery ξ are both rate.
var (
	paperProbabilities = [...]float64{0.9, 0.8, 0.7, 0.6}
	paperYields        = [...]struct {
		rate   float64
		yields [len(paperProbabilities)]float64
	}{
		{0.1, [...]float64{3.61, 4.15, 4.57, 5.05}},
		{0.2, [...]float64{4.92, 5.81, 6.71, 7.13}},
		{0.5, [...]float64{7.05, 8.12, 8.38, 8.43}},
		{0.8, [...]float64{8.60, 8.95, 8.99, 9.00}},
	}
)

// yieldEffort is the share of its usual effort that auto spends on each of the
// sixteen missions.
const yieldEffort = 0.25

// harvest is one entry of the table. A yield that is missing is NaN.
type harvest struct {
	claimed, certified float64
	cells              []string
}

func (b *bench) yield(ctx context.Context) (*Table, []*plot.Plot, error) {
	table := &Table{
		Title:   fmt.Sprintf("Average yield of %d fields", b.yieldFields),
		Columns: []string{"p = ξ", "λ", "paper", "LP claims", "LP − paper", "LP policies", "their weakest task", "auto", "its weakest task"},
	}
	var plots []*plot.Plot
	for _, row := range paperYields[:b.yieldRows] {
		var paper, claimed, certified plotter.XYs
		for k, probability := range paperProbabilities {
			crops := study.DefaultCrops()
			crops.Fields, crops.Spread, crops.Recovery, crops.Probability = b.yieldFields, row.rate, row.rate, probability
			h, err := b.harvest(ctx, crops, row.yields[k])
			if err != nil {
				return nil, nil, err
			}
			table.Rows = append(table.Rows, h.cells)
			paper = withPoint(paper, probability, row.yields[k])
			claimed, certified = withPoint(claimed, probability, h.claimed), withPoint(certified, probability, h.certified)
		}
		p, err := yieldPlot(row.rate, len(plots) == b.yieldRows-1, paper, claimed, certified)
		if err != nil {
			return nil, nil, err
		}
		plots = append(plots, p)
	}
	table.note("Yield is reward per field and step, with ε = %v. LP is neighbor-lp: it claims its objective, and its policies "+
		"are then run. A weakest task is the least lower bound on a task's probability, and is marked short if below λ. "+
		"auto runs at %v of its usual effort.", study.DefaultCrops().Outbreak, yieldEffort)
	return table, plots, nil
}

func (b *bench) harvest(ctx context.Context, crops study.Crops, paper float64) (h harvest, err error) {
	m, err := generate(crops)
	if err != nil {
		return h, err
	}
	m.Name = fmt.Sprintf("%s at p = ξ = %v, λ = %v", m.Name, crops.Spread, crops.Probability)
	average := func(reward float64) float64 { return reward / float64(len(m.Agents)*(m.Horizon+1)) }
	h = harvest{math.NaN(), math.NaN(), []string{fmt.Sprint(crops.Spread), fmt.Sprint(crops.Probability), fmt.Sprintf("%.2f", paper)}}

	t, err := b.solve(ctx, m, method{lp.Neighbor, lp.Options{Method: lp.Neighbor}})
	if err != nil {
		return h, err
	}
	if t.finished() {
		c, err := b.certify(ctx, m, t.result.Policies)
		if err != nil {
			return h, err
		}
		h.claimed = average(t.result.Objective)
		h.cells = append(h.cells, fmt.Sprintf("%.2f", h.claimed), fmt.Sprintf("%+.2f", h.claimed-paper), fmt.Sprintf("%.2f", average(c.Reward)), weakest(c))
	} else {
		h.cells = append(h.cells, string(t.outcome), "", "", "")
	}

	t, c, err := b.learn(ctx, m)
	if err != nil {
		return h, err
	}
	cell := fmt.Sprintf("%.2f", average(c.Reward))
	if !t.finished() {
		cell += fmt.Sprintf(" (%s)", t.outcome)
	}
	if h.cells = append(h.cells, cell, weakest(c)); c.Certified {
		h.certified = average(c.Reward)
	}
	return h, nil
}

func (b *bench) learn(ctx context.Context, m *mission.Mission) (t trial, c *certify.Certificate, err error) {
	checks, err := task.Compile(m)
	if err != nil {
		return t, nil, err
	}
	t, err = b.timed(ctx, m.Name+", auto", func(ctx context.Context) (_ outcome, err error) {
		_, c, err = coupled.Plan(ctx, m, checks, coupled.Options{Seed: b.Seed, Effort: yieldEffort})
		return solved, err
	})
	return t, c, err
}

func yieldPlot(rate float64, legend bool, lines ...plotter.XYs) (*plot.Plot, error) {
	p := newPlot(fmt.Sprintf("p = ξ = %v", rate), "required probability λ", "average yield")
	for k, name := range []string{"paper", "neighbor-lp claims", "auto, certified"} {
		if !legend {
			name = ""
		}
		if err := addLine(p, k, name, lines[k]); err != nil {
			return nil, err
		}
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0.58, 0.92, 0, 10
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(paperProbabilities[:]...), ticks(0, 2, 4, 6, 8, 10)
	return p, nil
}
