package bound

import "slices"

// searchesPerVertex is how often, on average, match may visit each vertex
// while it looks for augmenting paths. It keeps the time linear.
const searchesPerVertex = 64

// match returns each vertex's partner, or -1, in a large matching of a graph.
//
// It matches greedily and then flips augmenting paths, found breadth first.
// Odd cycles are not contracted, so it can miss a path; on the graphs of
// fleets it seldom does.
func match(adjacent [][]int) []int {
	mate := slices.Repeat([]int{-1}, len(adjacent))
	for v, others := range adjacent {
		for _, w := range others {
			if mate[v] < 0 && mate[w] < 0 {
				mate[v], mate[w] = w, v
			}
		}
	}
	s := pathSearch{adjacent: adjacent, mate: mate, from: make([]int, len(mate)), seenBy: slices.Repeat([]int{-1}, len(mate))}
	for root := range adjacent {
		if mate[root] < 0 && s.visits < searchesPerVertex*len(mate) {
			s.augment(root)
		}
	}
	return mate
}

type pathSearch struct {
	adjacent [][]int
	mate     []int
	from     []int // the vertex before this one on its alternating path
	seenBy   []int // the root of the last search that came here
	visits   int
}

// augment matches root, if an alternating path leads from it to a free vertex.
func (s *pathSearch) augment(root int) {
	s.seenBy[root] = root
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		s.visits++
		for _, w := range s.adjacent[queue[0]] {
			if s.seenBy[w] == root {
				continue
			}
			s.from[w] = queue[0]
			if s.mate[w] < 0 {
				s.flip(w)
				return
			}
			s.seenBy[w], s.seenBy[s.mate[w]] = root, root
			queue = append(queue, s.mate[w])
		}
	}
}

func (s *pathSearch) flip(end int) {
	for end >= 0 {
		v := s.from[end]
		next := s.mate[v]
		s.mate[v], s.mate[end] = end, v
		end = next
	}
}
