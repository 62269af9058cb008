package remote

import "slices"

// Split shares the agents among some workers, and returns each agent's worker.
// related[i] lists the agents that exchange data with agent i, in both directions.
//
// It orders the agents breadth first from a far end of the graph, as Cuthill and
// McKee do to narrow a matrix's band, and cuts that order into equal runs. A
// worker whose run is longer than the band is wide has at most two neighbours.
func Split(related [][]int, workers int) (workerOf []int) {
	order := make([]int, 0, len(related))
	probed, placed := make([]bool, len(related)), make([]bool, len(related))
	for agent := range related {
		if !placed[agent] {
			probe := outwards(related, agent, probed, nil)
			order = outwards(related, probe[len(probe)-1], placed, order)
		}
	}
	workerOf = make([]int, len(related))
	for n, agent := range order {
		workerOf[agent] = n * workers / len(order)
	}
	return workerOf
}

// outwards appends to order the unseen agents that a root leads to, nearest first,
// and of one agent's relations those with the fewest of their own.
func outwards(related [][]int, root int, seen []bool, order []int) []int {
	next := len(order)
	for seen[root], order = true, append(order, root); next < len(order); next++ {
		first := len(order)
		for _, other := range related[order[next]] {
			if !seen[other] {
				seen[other], order = true, append(order, other)
			}
		}
		slices.SortStableFunc(order[first:], func(a, b int) int { return len(related[a]) - len(related[b]) })
	}
	return order
}
