// Package admm solves a linear program that is split among agents, by
// Algorithm 1 of Cubuktepe, Xu and Topcu (primal-splitting ADMM):
//
//	maximise Σᵢ cᵢ·xᵢ  subject to  Aᵢxᵢ = bᵢ,  xᵢ ≥ 0,  Σᵢ Bᵢxᵢ = 0,
//
// where each row of the last constraint involves two agents.
//
// [Solve] runs every agent in this process, and [On] spreads them over workers.
// An agent's arithmetic depends on nothing but its problem and the messages that
// it receives, so on processors of one architecture the result is the same to
// the last bit.
package admm

import (
	"context"
	"fmt"

	"muster/planner/internal/parallel"
)

// Problem is one agent's part. It is plain data, which encoding/gob can carry.
//
// The matrix holds the rows of A and B together, by column: column j has the
// entries Row[k], Value[k] for k from Start[j] up to Start[j+1].
type Problem struct {
	Agent      int
	Cost, RHS  []float64
	Start, Row []int32
	Value      []float64
	Links      []Link // by ascending peer
}

// Link lists the rows of B that involve one other agent, in the same order at
// both ends.
type Link struct {
	Peer int
	Rows []int32
}

// Settings are the parameters of the algorithm. All must be positive.
type Settings struct {
	Beta       float64 // the weight of disagreement
	Gamma      float64 // it stops when both residuals are at most this
	Iterations int     // or after so many iterations

	// Progress, if not nil, is told the residuals after each iteration.
	Progress func(iteration int, r Residuals)
}

// Residuals are sums of squares that measure how far a point is from being
// feasible (Primal) and optimal (Dual).
type Residuals struct{ Primal, Dual float64 }

// Solution is where one agent has got to.
type Solution struct {
	X      []float64
	Prices []float64 // by row
}

// Outcome is the end of a run.
type Outcome struct {
	Solutions  []Solution // in the order of the problems
	Iterations int
	Residuals  Residuals
	Converged  bool
}

// Solver is the signature of [Solve], for one that runs the agents elsewhere.
type Solver func(ctx context.Context, problems []*Problem, s Settings) (*Outcome, error)

// Solve runs the algorithm on all cores. problems[i] must be that of agent i. If
// ctx ends after the first iteration, it returns the point reached.
func Solve(ctx context.Context, problems []*Problem, s Settings) (*Outcome, error) {
	agents, err := NewAgents(ctx, problems, s.Beta)
	if err != nil {
		return nil, err
	}
	residuals := make([]Residuals, len(agents))
	outcome, err := Iterate(ctx, s, func() ([]Residuals, error) {
		for i, a := range agents {
			for _, l := range problems[i].Links {
				if l.Peer < 0 || l.Peer >= len(agents) {
					return nil, fmt.Errorf("agent %d has a link to %d, which is not an agent", i, l.Peer)
				}
				if err := agents[l.Peer].Receive(i, a.Message(l.Peer)); err != nil {
					return nil, err
				}
			}
		}
		parallel.For(len(agents), func(_, i int) { residuals[i] = agents[i].Step() })
		return residuals, nil
	})
	if err != nil {
		return nil, err
	}
	for _, a := range agents {
		outcome.Solutions = append(outcome.Solutions, a.Solution())
	}
	return outcome, nil
}

// Iterate calls round until the settings or ctx say to stop. A round delivers
// every agent's messages, then steps every agent, and returns their residuals in
// the order of the agents. The caller fills in the outcome's Solutions.
func Iterate(ctx context.Context, s Settings, round func() ([]Residuals, error)) (*Outcome, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	o := &Outcome{}
	for o.Iterations == 0 || !o.Converged && o.Iterations < s.Iterations && ctx.Err() == nil {
		each, err := round()
		if err != nil {
			return nil, err
		}
		o.Iterations, o.Residuals = o.Iterations+1, Residuals{}
		for _, r := range each {
			o.Residuals.Primal += r.Primal
			o.Residuals.Dual += r.Dual
		}
		o.Converged = o.Residuals.Primal <= s.Gamma && o.Residuals.Dual <= s.Gamma
		if s.Progress != nil {
			s.Progress(o.Iterations, o.Residuals)
		}
	}
	return o, nil
}
