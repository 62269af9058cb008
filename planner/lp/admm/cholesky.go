package admm

// cholesky is the factorisation L D Lᵀ of a sparse positive definite matrix whose
// rows are numbered in the order of their elimination.
type cholesky struct {
	*pattern
	inverse, value []float64 // of D; of L
}

func newCholesky(p *pattern) *cholesky {
	return &cholesky{p, make([]float64, len(p.start)-1), make([]float64, len(p.index))}
}

// regularisation is the least pivot, as a share of the diagonal entry. Rows that
// follow from others would otherwise have a pivot of rounding noise.
const regularisation = 1e-11

// factorise works out the factors column by column. addColumn must add the
// matrix's column k, from the diagonal down, to work.
func (c *cholesky) factorise(addColumn func(k int32, work []float64)) {
	n := len(c.inverse)
	work := make([]float64, n)
	waiting := make([][]int32, n) // by row, the earlier columns whose next entry is there
	used := make([]int32, n)      // by column, how many of its entries are behind
	for k := range int32(n) {
		addColumn(k, work)
		least := regularisation * work[k]
		for _, j := range waiting[k] {
			index, value := c.column(int(j))
			index, value = index[used[j]:], value[used[j]:]
			factor := value[0] / c.inverse[j]
			for e, row := range index {
				work[row] -= factor * value[e]
			}
			if used[j]++; len(index) > 1 {
				waiting[index[1]] = append(waiting[index[1]], j)
			}
		}
		c.inverse[k], waiting[k] = 1/(max(work[k], 0)+least), nil
		index, value := c.column(int(k))
		for e, row := range index {
			value[e], work[row] = work[row]*c.inverse[k], 0
		}
		if len(index) > 0 {
			waiting[index[0]] = append(waiting[index[0]], k)
		}
	}
}

// solve replaces x by the solution of L D Lᵀ y = x.
func (c *cholesky) solve(x []float64) {
	for k := range c.inverse {
		index, value := c.column(k)
		known := x[k]
		for e, row := range index {
			x[row] -= value[e] * known
		}
	}
	for k := len(c.inverse) - 1; k >= 0; k-- {
		index, value := c.column(k)
		var even, odd float64 // two sums, so that one addition need not wait for the last
		e := len(index) - 1
		for ; e > 0; e -= 2 {
			even, odd = even+value[e]*x[index[e]], odd+value[e-1]*x[index[e-1]]
		}
		if e == 0 {
			even += value[0] * x[index[0]]
		}
		x[k] = x[k]*c.inverse[k] - odd - even
	}
}

func (c *cholesky) column(k int) ([]int32, []float64) {
	index := c.index[c.start[k]:c.start[k+1]]
	return index, c.value[c.start[k]:][:len(index)]
}
