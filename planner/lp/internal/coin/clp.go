package coin

import (
	"fmt"

	"muster/planner/lp/internal/linear"
)

// tolerance is how far Clp may break a row or a price. Its default of 1e-7 is as large as
// the occupancy of states that two slips lead to.
const tolerance = 1e-9

// Values of Clp_status.
const (
	clpOptimal    = 0
	clpInfeasible = 1
)

func solveWithClp(ask request) reply {
	var (
		newModel, newOptions func() uintptr
		load                 loadProblem
		setLogLevel          func(model uintptr, level int32)
		setPrimal, setDual   func(model uintptr, tolerance float64)
		setSpecialOption     func(options uintptr, which, value, extra int32)
		setSolveType         func(options uintptr, method, extra int32)
		solve                func(model, options uintptr) int32
		setSeconds           func(model uintptr, seconds float64)
		setScaling           func(model uintptr, mode int32)
		dual                 func(model uintptr, fromValues int32) int32
		status               func(model uintptr) int32
		columns, prices      func(model uintptr) *float64
	)
	err := bind([]string{"libClp.so.1", "libClp.so", "libClp.dylib"}, map[string]any{
		"Clp_newModel": &newModel, "ClpSolve_new": &newOptions, "Clp_loadProblem": &load,
		"Clp_setLogLevel": &setLogLevel, "Clp_setPrimalTolerance": &setPrimal, "Clp_setDualTolerance": &setDual,
		"ClpSolve_setSpecialOption": &setSpecialOption, "ClpSolve_setSolveType": &setSolveType,
		"Clp_initialSolveWithOptions": &solve, "Clp_setMaximumSeconds": &setSeconds, "Clp_scaling": &setScaling, "Clp_dual": &dual, "Clp_status": &status,
		"Clp_getColSolution": &columns, "Clp_getRowPrice": &prices,
	})
	if err != nil {
		return reply{Status: notInstalled, Detail: err.Error()}
	}
	p, model, options := ask.Program, newModel(), newOptions()
	setLogLevel(model, 0)
	load.into(model, p)
	setPrimal(model, tolerance)
	setDual(model, tolerance)
	const interruptHandling, off = 2, 1
	setSpecialOption(options, interruptHandling, off, -1)
	if ask.Barrier {
		const useBarrier = 3
		setSolveType(options, useBarrier, -1)
	}
	if ask.Patience > 0 {
		setSeconds(model, ask.Patience.Seconds())
	}
	solve(model, options)
	if status(model) == clpOptimal { // the tolerances held for a scaled copy; make them hold for p
		setScaling(model, 0)
		dual(model, 0)
	}
	switch code := status(model); code {
	case clpOptimal:
		s := linear.Solution{X: copyOut(columns(model), len(p.Cost)), Prices: copyOut(prices(model), len(p.RHS))}
		for r := range s.Prices {
			s.Prices[r] = -s.Prices[r] // Clp minimised the negated cost
		}
		return reply{Result: Result{Solution: s, Optimal: true}}
	case clpInfeasible:
		return reply{Status: infeasible}
	default:
		return reply{Status: failed, Detail: fmt.Sprintf("Clp has status %d", code)}
	}
}
