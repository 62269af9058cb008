package admm

import (
	"container/heap"
	"context"
	"errors"
	"slices"
)

// pattern says where a Cholesky factor has entries: those of column k are in the
// rows index[start[k]:start[k+1]], ascending.
type pattern struct{ start, index []int32 }

// mostFill bounds the entries of one agent's factor, at 12 bytes each.
const mostFill = 20_000_000

var errTooDense = errors.New("an agent's subproblem is too large to factorise")

// minimumDegree orders the rows of a symmetric matrix so that its factor is
// sparse, by always eliminating a row with the fewest entries. It consumes
// adjacent, which lists each row's entries off the diagonal in ascending order.
// It returns each row's place in the order, and the factor's pattern by place.
func minimumDegree(ctx context.Context, adjacent [][]int32) (place []int32, p *pattern, err error) {
	place, p = slices.Repeat([]int32{-1}, len(adjacent)), &pattern{start: []int32{0}}
	queue := &degreeQueue{}
	for r := range adjacent {
		queue.add(int32(r), len(adjacent[r]))
	}
	var spare []int32
	for len(p.start) <= len(adjacent) {
		pivot, degree := queue.next()
		switch {
		case place[pivot] >= 0 || degree != len(adjacent[pivot]):
			continue // out of date
		case ctx.Err() != nil:
			return nil, nil, ctx.Err()
		case len(p.index)+degree*degree/2 > mostFill:
			return nil, nil, errTooDense
		}
		for _, row := range adjacent[pivot] {
			spare = union(spare[:0], adjacent[row], adjacent[pivot], pivot, row)
			adjacent[row] = append(adjacent[row][:0], spare...)
			queue.add(row, len(spare))
		}
		place[pivot], p.index = int32(len(p.start)-1), append(p.index, adjacent[pivot]...)
		p.start, adjacent[pivot] = append(p.start, int32(len(p.index))), nil
	}
	for e, row := range p.index {
		p.index[e] = place[row]
	}
	for k := range adjacent {
		slices.Sort(p.index[p.start[k]:p.start[k+1]])
	}
	return place, p, nil
}

// union appends the union of two ascending lists, without two of its members.
func union(result, a, b []int32, not, nor int32) []int32 {
	for len(a) > 0 || len(b) > 0 {
		var next int32
		switch {
		case len(b) == 0 || len(a) > 0 && a[0] < b[0]:
			next, a = a[0], a[1:]
		case len(a) == 0 || b[0] < a[0]:
			next, b = b[0], b[1:]
		default:
			next, a, b = a[0], a[1:], b[1:]
		}
		if next != not && next != nor {
			result = append(result, next)
		}
	}
	return result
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
