package lp

import (
	"fmt"

	"muster/planner/lp/internal/occupancy"
	"muster/planner/mission"
	"muster/planner/task"
)

// Limits on estimated sizes, which are up to twice the true ones.
var (
	// buildLimit is what can be built, and solved by ADMM, in 4 GB.
	buildLimit = occupancy.Size{Variables: 12e6, Coefficients: 60e6}

	// centralLimit is what Clp and Cbc are given.
	centralLimit = occupancy.Size{Variables: 1e6, Coefficients: 20e6}

	// comfortable is the size up to which the paper's program is used in full.
	// Clp solves it within seconds.
	comfortable = occupancy.Size{Variables: 1e5, Coefficients: 2e6}
)

// TooLargeError refuses a program before it is built.
type TooLargeError struct {
	Method    string
	Variables float64 // an estimate
	Instead   string  // the flags of a method that fits

	size, limit occupancy.Size
}

func (e *TooLargeError) Error() string {
	return fmt.Sprintf("the mission is too large for %s: its program has %v, and the limit is %v; use %s",
		e.Method, e.size, e.limit, e.Instead)
}

// choose designs the program for the options, or refuses.
func choose(m *mission.Mission, o Options) (*occupancy.Design, error) {
	d, err := design(m, o)
	if err != nil {
		return nil, err
	}
	refuse := func(size, limit occupancy.Size, instead string) error {
		return &TooLargeError{o.Method, size.Variables, instead, size, limit}
	}
	limit := buildLimit
	if o.Method == Joint {
		limit = centralLimit
	}
	switch {
	case !d.Fits(limit):
		return nil, refuse(d.Size, limit, "--method auto")
	case o.Solver == ADMM || o.Unmerged || d.Size.Within(centralLimit):
		return d, nil
	}
	distinct := d.Distinct()
	switch {
	case distinct.Within(centralLimit):
		return d, nil
	case o.Method == MILP:
		return nil, refuse(distinct, centralLimit, "--method auto")
	default:
		return nil, refuse(distinct, centralLimit, "--method auto, or --method "+o.Method+" --solver admm")
	}
}

// design returns a method's program in full if that is small or is asked for,
// and reduced otherwise.
func design(m *mission.Mission, o Options) (*occupancy.Design, error) {
	if o.Method == Local && m.Coupled() {
		return nil, fmt.Errorf("%s needs agents that move and earn independently, and this mission has "+
			"transitions with `when`; use --method %s or --method auto", Local, Neighbor)
	}
	checks, err := task.Compile(m)
	if err != nil {
		return nil, err
	}
	fleet := occupancy.NewFleet(m, checks)
	inFull, reduced := occupancy.Neighbor, occupancy.Stars
	switch o.Method {
	case Joint:
		return occupancy.Joint(fleet, centralLimit), nil
	case Local:
		inFull, reduced = occupancy.LocalInFull, occupancy.Local
	}
	d := inFull(fleet)
	if !o.Unreduced && !d.Fits(comfortable) {
		d = reduced(fleet)
	}
	d.Deterministic = o.Method == MILP
	return d, nil
}
