package coin

import (
	"strconv"

	"muster/planner/lp/internal/linear"
)

func solveWithCbc(ask request) reply {
	var (
		newModel                         func() uintptr
		load                             loadProblem
		setInteger                       func(model uintptr, column int32)
		setUpper                         func(model uintptr, column int32, bound float64)
		setParameter                     func(model uintptr, name, value string)
		solve, optimal, noSolution, late func(model uintptr) int32
		best                             func(model uintptr) *float64
	)
	err := bind([]string{"libCbcSolver.so.3", "libCbcSolver.so.3.1", "libCbcSolver.so", "libCbcSolver.dylib"}, map[string]any{
		"Cbc_newModel": &newModel, "Cbc_loadProblem": &load, "Cbc_setInteger": &setInteger,
		"Cbc_setColUpper": &setUpper, "Cbc_setParameter": &setParameter, "Cbc_solve": &solve,
		"Cbc_isProvenOptimal": &optimal, "Cbc_isProvenInfeasible": &noSolution,
		"Cbc_isSecondsLimitReached": &late, "Cbc_bestSolution": &best,
	})
	if err != nil {
		return reply{Status: notInstalled, Detail: err.Error()}
	}
	p, model := ask.Program, newModel()
	load.into(model, p)
	for _, j := range p.Binary {
		setInteger(model, j)
		setUpper(model, j, 1)
	}
	setParameter(model, "log", "0")
	if ask.Seconds > 0 {
		setParameter(model, "timeMode", "elapsed")
		setParameter(model, "seconds", strconv.FormatFloat(ask.Seconds, 'f', -1, 64))
	}
	solve(model)
	switch x := best(model); {
	case x != nil:
		return reply{Result: Result{Solution: linear.Solution{X: copyOut(x, len(p.Cost))}, Optimal: optimal(model) != 0}}
	case late(model) != 0:
		return reply{Status: outOfTime}
	case noSolution(model) != 0:
		return reply{Status: infeasible}
	default:
		return reply{Status: failed, Detail: "Cbc has no solution"}
	}
}
