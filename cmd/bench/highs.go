package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// highsMethod is HiGHS's fastest on these programs: see docs/benchmarks.md.
const highsMethod = "hipo"

// attempt is HiGHS on one rung: a line of highs.py, or only a Status that says why there is none.
type attempt struct {
	Version, Status            string
	Variables, Seconds, Reward float64

	size, mission string
}

func (a attempt) solved() bool { return a.Status == "Optimal" }

func (b *bench) highs(ctx context.Context) (*table, error) {
	climbed, errs := make([][]attempt, len(ladders)), make([]error, len(ladders))
	var climbers sync.WaitGroup
	for k, l := range ladders {
		climbers.Go(func() { climbed[k], errs[k] = b.climb(ctx, l) })
	}
	if climbers.Wait(); errors.Join(errs...) != nil {
		return nil, errors.Join(errs...)
	}
	t := newTable("study", "size", "variables", "HiGHS", "LP value", "`auto`", "certified reward", "speed-up", "100× at the largest solved")
	for k, l := range ladders {
		if err := b.compare(ctx, t, l.study, climbed[k]); err != nil {
			return nil, err
		}
	}
	t.notes = []string{fmt.Sprintf("HiGHS %s, with a limit of %v s.", climbed[0][0].Version, b.limit.Seconds())}
	return t, nil
}

// compare adds a row for each attempt, with auto on the missions that HiGHS solved.
func (b *bench) compare(ctx context.Context, t *table, study string, attempts []attempt) error {
	for k, a := range attempts {
		variables := ""
		if a.Variables > 0 {
			variables = figure(a.Variables, 1)
		}
		if !a.solved() {
			t.add(study, a.size, variables, a.Status, "", "", "", "", "")
			continue
		}
		p, err := b.plan(ctx, 1, mostRuns, a.mission)
		if err != nil {
			return err
		}
		faster, outcome := a.Seconds/p.seconds, ""
		if !slices.ContainsFunc(attempts[k+1:], attempt.solved) {
			outcome = verdict(p.Certified && faster >= 100)
		}
		t.add(study, a.size, variables, seconds(a.Seconds), figure(a.Reward, 5), seconds(p.seconds), p.reward(), times(faster), outcome)
	}
	return nil
}

// climb gives HiGHS one rung after another, until it does not solve one.
func (b *bench) climb(ctx context.Context, l ladder) (attempts []attempt, err error) {
	for k, r := range l.rungs {
		path := filepath.Join(b.scratch, fmt.Sprintf("%s-rung-%d.yaml", l.study, k))
		text, err := r.YAML()
		if err = cmp.Or(err, os.WriteFile(path, text, 0o666)); err != nil {
			return nil, err
		}
		a, err := b.solve(ctx, path)
		switch {
		case err == nil:
		case k == 0 || ctx.Err() != nil:
			return nil, err
		case strings.Contains(err.Error(), "too large for local-lp"):
			a.Status = "too large to export"
		default: // most likely for want of memory, which should not cost the rungs below
			log.Print(err)
			a.Status = "failed"
		}
		a.size, a.mission = r.String(), path
		log.Printf("  HiGHS on %s, %s: %s after %s", l.study, a.size, a.Status, seconds(a.Seconds))
		if attempts = append(attempts, a); !a.solved() {
			break
		}
	}
	return attempts, nil
}

func (b *bench) solve(ctx context.Context, mission string) (attempt, error) {
	program := mission + ".mps"
	defer os.Remove(program)
	if err := save(ctx, program, "export", mission, "--format", "mps", "--method", "local-lp", "--full"); err != nil {
		return attempt{}, err
	}
	// The script keeps the limit, in CPU time. This is for when it hangs.
	ctx, cancel := context.WithTimeout(ctx, 2*b.limit+patience)
	defer cancel()
	u, err := execute(ctx, 1, b.highsPython, "cmd/bench/highs.py", program, highsMethod, fmt.Sprint(b.limit.Seconds()))
	if err != nil {
		return attempt{}, err
	}
	lines, err := objects[attempt](u.output)
	if err != nil {
		return attempt{}, err
	}
	return lines[0], nil
}
