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

	// jointLimit is what Clp is given, and searchLimit what Cbc is, once symmetric
	// agents are merged.
	jointLimit  = occupancy.Size{Variables: 1e6, Coefficients: 20e6}
	searchLimit = occupancy.Size{Variables: 1e5, Coefficients: 1e6}

	// Up to these sizes the paper's program is used in full. Clp solves it within
	// seconds, and Cbc has to solve it thousands of times.
	comfortable         = occupancy.Size{Variables: 3e4, Coefficients: 3e5}
	comfortableToSearch = occupancy.Size{Variables: 3e3, Coefficients: 3e4}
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
	size, limit := d.Size, buildLimit
	switch {
	case o.Method == Joint:
		limit = jointLimit
	case o.Method == MILP && !o.Unmerged && d.Fits(buildLimit):
		size, limit = d.Distinct(), searchLimit
	}
	if !d.Fits(buildLimit) || !size.Within(limit) {
		return nil, &TooLargeError{o.Method, size.Variables, "--method auto", size, limit}
	}
	return d, nil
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
	inFull, reduced, limit := occupancy.Neighbor, occupancy.Stars, comfortable
	switch o.Method {
	case Joint:
		return occupancy.Joint(fleet, jointLimit), nil
	case Local:
		inFull, reduced = occupancy.LocalInFull, occupancy.Local
	case MILP:
		limit = comfortableToSearch
	}
	d := inFull(fleet)
	if !o.Unreduced && !d.Fits(limit) {
		d = reduced(fleet)
	}
	d.Deterministic = o.Method == MILP
	return d, nil
}
