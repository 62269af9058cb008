package study

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// edge joins two agents, the lower first.
type edge [2]int

func join(a, b int) edge { return edge{min(a, b), max(a, b)} }

// swapsPerEdge is how long regular shuffles. After it, one edge in e²⁰ of the
// ring that it starts from has never been picked.
const swapsPerEdge = 10

// regular returns a random graph in which each of n > degree agents has that
// many neighbours. When n·degree is odd, one agent has one more.
//
// It starts from a ring with chords and swaps the ends of random pairs of
// edges, which keeps every degree, takes linear time and cannot fail.
func regular(n, degree int, rng *rand.Rand) []edge {
	var edges []edge
	for i := range n {
		for stride := 1; stride <= degree/2; stride++ {
			edges = append(edges, join(i, (i+stride)%n))
		}
		if degree%2 == 1 && i < (n+1)/2 {
			edges = append(edges, join(i, (i+(n+1)/2)%n))
		}
	}
	present := make(map[edge]bool, len(edges))
	for _, e := range edges {
		present[e] = true
	}
	for range swapsPerEdge * len(edges) {
		p, q, side := &edges[rng.IntN(len(edges))], &edges[rng.IntN(len(edges))], rng.IntN(2)
		e, f := join(p[0], q[side]), join(p[1], q[1-side])
		if e[0] == e[1] || f[0] == f[1] || present[e] || present[f] {
			continue
		}
		delete(present, *p)
		delete(present, *q)
		*p, *q, present[e], present[f] = e, f, true, true
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	return edges
}
