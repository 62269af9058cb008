package admm

import (
	"container/heap"
	"context"
)

// cholesky is the factorisation L D Lᵀ of a sparse positive definite matrix. The
// k-th row to be eliminated is pivot[k], and its column of L is the entries from
// start[k] up to start[k+1].
type cholesky struct {
	pivot, start, index []int32
	inverse, value      []float64 // of D; of L
}

type entry struct {
	index int32
	value float64
}

// factorise consumes a symmetric matrix, given as the diagonal and each row's
// other entries by ascending index. It always eliminates a row with the fewest
// entries, which keeps L sparse.
func factorise(ctx context.Context, rows [][]entry, diagonal []float64) (*cholesky, error) {
	c, done := &cholesky{start: []int32{0}}, make([]bool, len(rows))
	queue := &degreeQueue{}
	for r := range rows {
		queue.add(int32(r), len(rows[r]))
	}
	var spare []entry
	for len(c.pivot) < len(rows) {
		pivot, degree := queue.next()
		if done[pivot] || degree != len(rows[pivot]) {
			continue // out of date
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		inverse := 1 / max(diagonal[pivot], regularisation)
		for _, e := range rows[pivot] {
			factor := e.value * inverse
			c.index, c.value = append(c.index, e.index), append(c.value, factor)
			diagonal[e.index] -= factor * e.value
			spare = subtract(spare[:0], rows[e.index], rows[pivot], factor, pivot, e.index)
			rows[e.index] = append(rows[e.index][:0], spare...)
			queue.add(e.index, len(spare))
		}
		c.pivot, c.inverse, c.start = append(c.pivot, pivot), append(c.inverse, inverse), append(c.start, int32(len(c.index)))
		rows[pivot], done[pivot] = nil, true
	}
	return c, nil
}

// subtract appends a − factor·b, without a's entry at notA and b's at notB.
func subtract(result, a, b []entry, factor float64, notA, notB int32) []entry {
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].index < b[0].index:
			if a[0].index != notA {
				result = append(result, a[0])
			}
			a = a[1:]
		case len(a) == 0 || b[0].index < a[0].index:
			if b[0].index != notB {
				result = append(result, entry{b[0].index, -factor * b[0].value})
			}
			b = b[1:]
		default:
			result = append(result, entry{a[0].index, a[0].value - factor*b[0].value})
			a, b = a[1:], b[1:]
		}
	}
	return result
}

// solve replaces x by the solution of L D Lᵀ y = x.
func (c *cholesky) solve(x []float64) {
	for k, pivot := range c.pivot {
		index, value := c.column(k)
		known := x[pivot]
		for e, row := range index {
			x[row] -= value[e] * known
		}
	}
	for k := len(c.pivot) - 1; k >= 0; k-- {
		index, value := c.column(k)
		sum := x[c.pivot[k]] * c.inverse[k]
		for e, row := range index {
			sum -= value[e] * x[row]
		}
		x[c.pivot[k]] = sum
	}
}

func (c *cholesky) column(k int) ([]int32, []float64) {
	index := c.index[c.start[k]:c.start[k+1]]
	return index, c.value[c.start[k]:][:len(index)]
}

// degreeQueue is a heap of rows, by degree and then by index.
type degreeQueue []uint64

func (q *degreeQueue) add(row int32, degree int) { heap.Push(q, uint64(degree)<<32|uint64(row)) }

func (q *degreeQueue) next() (row int32, degree int) {
	key := heap.Pop(q).(uint64)
	return int32(key), int(key >> 32)
}

func (q *degreeQueue) Len() int           { return len(*q) }
func (q *degreeQueue) Less(i, j int) bool { return (*q)[i] < (*q)[j] }
func (q *degreeQueue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *degreeQueue) Push(key any)       { *q = append(*q, key.(uint64)) }

func (q *degreeQueue) Pop() any {
	key := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return key
}
