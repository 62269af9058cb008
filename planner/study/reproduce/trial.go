package reproduce

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"muster/planner/certify"
	"muster/planner/lp"
	"muster/planner/mission"
	"muster/planner/policy"
)

// outcome is how a run ended.
type outcome string

const (
	solved   outcome = "solved"
	capped   outcome = "iteration limit"
	timedOut outcome = "time-out"
	tooLarge outcome = "too large"
	skipped  outcome = "not run" // a smaller size timed out
)

// trial is one run of one method.
type trial struct {
	outcome   outcome
	wall, cpu float64    // seconds
	result    *lp.Result // unless it gave none
}

func (t trial) finished() bool { return t.outcome == solved || t.outcome == capped }

// timed calls a method under the time limit. Running out of time or being
// refused for size is an outcome, not an error.
func (b *bench) timed(ctx context.Context, label string, method func(context.Context) (outcome, error)) (t trial, err error) {
	limited, cancel := withCPULimit(ctx, b.TimeLimit)
	defer cancel()
	began, spent := time.Now(), cpuSeconds()
	t.outcome, err = method(limited)
	t.wall, t.cpu = time.Since(began).Seconds(), cpuSeconds()-spent
	_, refused := errors.AsType[*lp.TooLargeError](err)
	switch {
	case ctx.Err() != nil:
		return t, ctx.Err()
	case refused:
		t.outcome = tooLarge
	case errors.Is(err, context.DeadlineExceeded) || limited.Err() != nil:
		t.outcome = timedOut
	case err != nil:
		return t, fmt.Errorf("%s: %w", label, err)
	}
	if b.Progress != nil {
		b.Progress(fmt.Sprintf("%s: %s, %.2f s, %.2f CPU s", label, t.outcome, t.wall, t.cpu))
	}
	return t, nil
}

// method is one of the paper's programs, with a solver.
type method struct {
	name string
	lp.Options
}

func (b *bench) solve(ctx context.Context, m *mission.Mission, by method) (trial, error) {
	var result *lp.Result
	t, err := b.timed(ctx, m.Name+", "+by.name, func(ctx context.Context) (_ outcome, err error) {
		switch result, err = lp.Solve(ctx, m, by.Options); {
		case err != nil || !result.Stopped:
			return solved, err
		case by.Solver == lp.ADMM:
			return capped, nil
		}
		return timedOut, nil
	})
	t.result = result
	return t, err
}

// ladder runs some methods on missions of growing size. Past the first two, a method
// that has timed out is not run again. The trials are by mission and method.
func (b *bench) ladder(ctx context.Context, missions []*mission.Mission, methods []method) ([][]trial, error) {
	trials := make([][]trial, len(missions))
	for n, m := range missions {
		for k, by := range methods {
			t, err := trial{outcome: skipped}, error(nil)
			if n < 2 || trials[n-1][k].outcome != timedOut && trials[n-1][k].outcome != skipped {
				t, err = b.solve(ctx, m, by)
			}
			if err != nil {
				return nil, err
			}
			trials[n] = append(trials[n], t)
		}
	}
	return trials, nil
}

// cell words a trial's time for a table.
func (t trial) cell() string {
	switch t.outcome {
	case solved:
		return seconds(t.cpu)
	case capped:
		return seconds(t.cpu) + "*"
	}
	return string(t.outcome)
}

func seconds(s float64) string {
	if s < 10 {
		return fmt.Sprintf("%.2f", s)
	}
	return fmt.Sprintf("%.0f", s)
}

func (b *bench) timeLegend() string {
	return fmt.Sprintf("Times are CPU seconds of one run, without certifying, and the limit is %v. From the second size on, "+
		"a time-out ends that method's runs. A * marks ADMM stopped at its iteration limit.", b.TimeLimit.Seconds())
}

// checkRuns is the sample on which a program's policies are tried, where one is needed.
const checkRuns = 1 << 13

func (b *bench) certify(ctx context.Context, m *mission.Mission, policies []*policy.Policy) (*certify.Certificate, error) {
	return certify.Certify(ctx, m, policies, certify.Options{Seed: b.Seed, Runs: checkRuns})
}

// weakest words the least lower bound of a certificate, rounded down.
func weakest(c *certify.Certificate) string {
	const digits = 1e3
	least := 1.0
	for _, t := range c.Tasks {
		least = min(least, t.LowerBound)
	}
	text := fmt.Sprintf("%.3f", math.Floor(least*digits)/digits)
	if !c.Certified {
		text += " short"
	}
	return text
}

func generate(study interface{ YAML() ([]byte, error) }) (*mission.Mission, error) {
	text, err := study.YAML()
	if err != nil {
		return nil, err
	}
	return mission.Parse("study", text)
}
