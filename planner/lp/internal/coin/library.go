package coin

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"unsafe"

	"github.com/ebitengine/purego"

	"muster/planner/lp/internal/linear"
)

// folderVariable names the folder to load the libraries from, in place of the
// system's search path.
const folderVariable = "MUSTER_COIN_DIR"

// loadProblem is the signature that Clp and Cbc share. A nil array of bounds
// means 0 below and no limit above.
type loadProblem func(model uintptr, columns, rows int32, start, row []int32, value []float64,
	columnLower, columnUpper *float64, cost, rowLower, rowUpper []float64)

// into hands p to a model as a minimisation.
func (load loadProblem) into(model uintptr, p *linear.Program) {
	cost := make([]float64, len(p.Cost))
	for j, c := range p.Cost {
		cost[j] = -c
	}
	load(model, int32(len(p.Cost)), int32(len(p.RHS)), p.Start, p.Row, p.Value, nil, nil, cost, p.RHS, p.RHS)
}

// bind opens the first of the files that exists, and points each function
// variable at the symbol that it is listed under.
func bind(files []string, functions map[string]any) error {
	library, err := open(files)
	if err != nil {
		return err
	}
	for name, function := range functions {
		symbol, err := purego.Dlsym(library, name)
		if err != nil {
			return err
		}
		purego.RegisterFunc(function, symbol)
	}
	return nil
}

func open(files []string) (uintptr, error) {
	first := errors.ErrUnsupported
	for k, file := range files {
		library, err := purego.Dlopen(filepath.Join(os.Getenv(folderVariable), file), purego.RTLD_NOW|purego.RTLD_GLOBAL)
		if err == nil {
			return library, nil
		}
		if k == 0 {
			first = err
		}
	}
	return 0, first
}

// copyOut copies an array that the library owns.
func copyOut(array *float64, n int) []float64 { return slices.Clone(unsafe.Slice(array, n)) }
