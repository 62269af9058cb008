// Command bench measures muster against its targets and against other tools,
// and rewrites the tables of docs/benchmarks.md. `make bench` installs what it
// needs and runs it from the top of the repository.
//
// A missed target is a result. Only a section that cannot be measured is a
// failure: it keeps its old table, and the other sections still run.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"muster/planner/input"
)

// bench holds the settings of a run.
type bench struct {
	page                     string
	highsPython, stormPython string
	limit                    time.Duration
	scratch                  string // a folder
}

// section is one table of the page.
type section struct {
	name    string
	measure func(*bench, context.Context) (*table, error)
}

// Sections that measure memory come first: on Linux a child's peak starts from its parent's.
var sections = []section{
	{"plans", (*bench).plans},
	{"scale", (*bench).scale},
	{"anytime", (*bench).anytime},
	{"lp", (*bench).localLP},
	{"live", (*bench).live},
	{"orca", (*bench).orca},
	{"storm", (*bench).storm},
	{"highs", (*bench).highs},
}

func main() {
	var b bench
	only := flag.String("only", "", "the sections to run, parted by commas (default: all)")
	flag.StringVar(&b.page, "page", "docs/benchmarks.md", "the page whose tables are rewritten")
	flag.StringVar(&b.highsPython, "highs-python", "python3", "a Python that has highspy[extras]")
	flag.StringVar(&b.stormPython, "storm-python", "python3", "a Python that has stormpy")
	flag.DurationVar(&b.limit, "limit", 10*time.Minute, "HiGHS's time for one program, and the longest time limit that is tried on auto")
	flag.Parse()
	log.SetFlags(log.Ltime)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	chosen, err := choose(*only)
	if err == nil {
		err = b.run(ctx, chosen)
	}
	if stop(); err != nil {
		log.Fatal(err)
	}
}

func choose(only string) ([]section, error) {
	var known []string
	for _, s := range sections {
		known = append(known, s.name)
	}
	names := strings.Fields(strings.ReplaceAll(only, ",", " "))
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, input.Unknown("section", name, known)
		}
	}
	return slices.DeleteFunc(slices.Clone(sections), func(s section) bool { return len(names) > 0 && !slices.Contains(names, s.name) }), nil
}

func (b *bench) run(ctx context.Context, chosen []section) (err error) {
	if b.limit <= 0 {
		return fmt.Errorf("the limit must be positive, not %v", b.limit)
	}
	for _, s := range chosen {
		if _, _, err := around(b.page, s.name); err != nil {
			return err
		}
	}
	if b.scratch, err = os.MkdirTemp("", "muster-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)

	var failures []error
	stamp := conditions(ctx)
	for _, s := range chosen {
		log.Printf("measuring %s", s.name)
		began := time.Now()
		t, err := s.measure(b, ctx)
		if ctx.Err() != nil {
			return errors.Join(append(failures, fmt.Errorf("interrupted in %s; the sections before it are written", s.name))...)
		}
		if err == nil {
			t.notes = append(t.notes, stamp)
			fmt.Printf("\n%s\n", t)
			err = rewrite(b.page, s.name, t.String())
		}
		if err != nil {
			log.Printf("%s failed: %v", s.name, err)
			failures = append(failures, fmt.Errorf("%s keeps its old table: %w", s.name, err))
		}
		log.Printf("%s took %v", s.name, time.Since(began).Round(time.Second))
	}
	return errors.Join(failures...)
}
