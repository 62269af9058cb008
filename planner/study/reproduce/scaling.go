package reproduce

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"

	"muster/planner"
	"muster/planner/lp"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/study"
)

// fewIterations is a run of ADMM short enough for every size. It shows how the
// cost of an iteration grows, where a run to convergence would time out.
const fewIterations = 10

// fields is the paper's plot of running time against the number of crop fields.
func (b *bench) fields(ctx context.Context) (*Table, []*plot.Plot, error) {
	methods := []method{
		{"ADMM", lp.Options{Method: lp.Neighbor, Solver: lp.ADMM}},
		{fmt.Sprintf("ADMM, %d iterations", fewIterations), lp.Options{Method: lp.Neighbor, Solver: lp.ADMM, Iterations: fewIterations}},
		{"central", lp.Options{Method: lp.Neighbor, Unmerged: true}},
		{"central, merged", lp.Options{Method: lp.Neighbor}},
		{"MILP", lp.Options{Method: lp.MILP}},
	}
	var missions []*mission.Mission
	for _, fields := range b.fieldCounts {
		crops := study.DefaultCrops()
		crops.Fields = fields
		m, err := generate(crops)
		if err != nil {
			return nil, nil, err
		}
		missions = append(missions, m)
	}
	trials, err := b.ladder(ctx, missions, methods)
	if err != nil {
		return nil, nil, err
	}
	table := b.timeTable("Running time against the number of fields", "fields", b.fieldCounts, methods, trials)
	table.note("Merged is the central solver's default, and MILP's: symmetric fields share their variables, and a torus has two kinds.")
	p, err := timePlot(table.Title, "fields", b.fieldCounts, methods, trials)
	return table, []*plot.Plot{p}, err
}

func (b *bench) timeTable(title, size string, sizes []int, methods []method, trials [][]trial) *Table {
	table := &Table{Title: title, Columns: []string{size}, Notes: []string{b.timeLegend()}}
	for _, by := range methods {
		table.Columns = append(table.Columns, by.name)
	}
	for n, row := range trials {
		cells := []string{fmt.Sprint(sizes[n])}
		for _, t := range row {
			cells = append(cells, t.cell())
		}
		table.Rows = append(table.Rows, cells)
	}
	return table
}

// paperAdvantage is how much more the paper's neighbouring policies earn than
// its local ones, in percent.
const paperAdvantage = 1.13

// windows is the paper's comparison of local with neighbouring policies, as
// each officer's window grows.
func (b *bench) windows(ctx context.Context) (*Table, []*plot.Plot, error) {
	methods := []method{
		{"local", lp.Options{Method: lp.Local}},
		{"neighbouring", lp.Options{Method: lp.Neighbor}},
		{"local, in full", lp.Options{Method: lp.Local, Unreduced: true}},
		{"neighbouring, in full", lp.Options{Method: lp.Neighbor, Unreduced: true}},
	}
	var missions []*mission.Mission
	var sizes []int
	for _, side := range b.windowSides {
		patrol := study.DefaultPatrol()
		patrol.Window, patrol.Seed = side, b.Seed
		m, err := generate(patrol)
		if err != nil {
			return nil, nil, err
		}
		missions, sizes = append(missions, m), append(sizes, side*side)
	}
	trials, err := b.ladder(ctx, missions, methods)
	if err != nil {
		return nil, nil, err
	}
	table := b.timeTable("Local against neighbouring policies on patrol", "intersections", sizes, methods, trials)
	table.note("In full is the program as the paper writes it; the default reduces it, unless it is small.")
	if err := b.addRewards(ctx, table, missions, trials); err != nil {
		return nil, nil, err
	}
	p, err := timePlot(table.Title, "intersections per officer", sizes, methods, trials)
	return table, []*plot.Plot{p}, err
}

// addRewards adds what the first two methods claim and achieve, and what auto does.
func (b *bench) addRewards(ctx context.Context, table *Table, missions []*mission.Mission, trials [][]trial) error {
	table.Columns = append(table.Columns, "local claims", "neighbouring claims", "auto earns")
	var advantages []float64
	for n, m := range missions {
		for _, t := range trials[n][:2] {
			cell := ""
			if t.finished() {
				c, err := b.certify(ctx, m, t.result.Policies)
				if err != nil {
					return err
				}
				cell = fmt.Sprintf("%.0f (%s)", t.result.Objective, weakest(c))
			}
			table.Rows[n] = append(table.Rows[n], cell)
		}
		p, err := b.auto(ctx, m)
		if err != nil {
			return err
		}
		table.Rows[n] = append(table.Rows[n], fmt.Sprintf("%.0f (%s)", p.Certificate.Reward, weakest(p.Certificate)))
		if local, neighbouring := trials[n][0], trials[n][1]; local.finished() && neighbouring.finished() {
			advantages = append(advantages, 100*math.Abs(neighbouring.result.Objective/local.result.Objective-1))
		}
	}
	table.note("After each reward stands the probability of the weakest task under that method's policies, marked short if below %v.",
		study.DefaultPatrol().Probability)
	if len(advantages) > 0 {
		table.note("On average the neighbouring program's objective differs from the local one's by %.2f%%. The paper reports %.2f%%.",
			stat.Mean(advantages, nil), paperAdvantage)
	}
	return nil
}

// auto plans a mission by the default method, which always has a plan to show.
func (b *bench) auto(ctx context.Context, m *mission.Mission) (p *plan.Plan, err error) {
	_, err = b.timed(ctx, m.Name+", auto", func(ctx context.Context) (_ outcome, err error) {
		p, err = planner.Plan(ctx, m, planner.Options{Seed: b.Seed})
		return solved, err
	})
	return p, err
}
