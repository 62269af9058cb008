// Package reproduce runs the experiments of the paper that muster implements,
// and sets the results beside the paper's as tables and plots.
package reproduce

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot"
)

// DefaultTimeLimit keeps all experiments together to about a quarter of an
// hour of one core. The paper's limit is an hour.
const DefaultTimeLimit = 45 * time.Second

// Options says how to run the experiments.
type Options struct {
	Dir       string        // receives NAME.csv, NAME.md and NAME.png for each
	TimeLimit time.Duration // the CPU time of each run of a method, over all cores
	Seed      uint64
	Progress  func(string)
}

// experiment is one table or figure of the paper.
type experiment struct {
	name string
	run  func(*bench, context.Context) (*Table, []*plot.Plot, error)
}

var experiments = []experiment{
	{"yield", (*bench).yield},
	{"fields", (*bench).fields},
	{"windows", (*bench).windows},
	{"heat", (*bench).heat},
}

// Names lists the experiments in the paper's order.
func Names() (names []string) {
	for _, e := range experiments {
		names = append(names, e.name)
	}
	return names
}

// bench is the options, and the sizes at which the experiments run.
type bench struct {
	Options
	yieldFields int
	yieldRows   int   // of the paper's table
	fieldCounts []int // ascending
	windowSides []int // ascending
}

// Run carries out the named experiments, or all if none is named, and writes
// the files of each as soon as it ends. With an error, it returns the tables of
// those that ended before. Runs are timed as a share of the whole process, so
// nothing else in it should be busy.
func Run(ctx context.Context, names []string, options Options) ([]*Table, error) {
	b := &bench{
		Options: options, yieldFields: 100, yieldRows: len(paperYields),
		fieldCounts: []int{16, 100, 200, 400, 700, 1000}, windowSides: []int{2, 3, 4, 5, 7, 10},
	}
	return b.runAll(ctx, names)
}

func (b *bench) runAll(ctx context.Context, names []string) (tables []*Table, err error) {
	for _, name := range names {
		if !slices.Contains(Names(), name) {
			return nil, fmt.Errorf("unknown experiment %q; the experiments are %s", name, strings.Join(Names(), ", "))
		}
	}
	if b.TimeLimit <= 0 {
		return nil, errors.New("the time limit must be positive")
	}
	if err := os.MkdirAll(b.Dir, 0o777); err != nil {
		return nil, err
	}
	for _, e := range experiments {
		if len(names) > 0 && !slices.Contains(names, e.name) {
			continue
		}
		table, plots, err := e.run(b, ctx)
		if err == nil {
			table.Name = e.name
			err = errors.Join(table.save(b.Dir), savePlots(b.Dir, e.name, plots))
		}
		if err != nil {
			return tables, fmt.Errorf("%s: %w", e.name, err)
		}
		tables = append(tables, table)
	}
	return tables, nil
}
