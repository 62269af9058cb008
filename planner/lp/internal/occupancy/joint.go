package occupancy

import "context"

// Joint designs the program of one controller that sees and moves every agent:
// a single flow over all states and automata. The estimate of its size is worked
// out more closely if that could bring it within limit.
func Joint(f *Fleet, limit Size) *Design {
	p, checks := newProduct(f, upTo(len(f.agents)), len(f.agents)), upTo(len(f.checks))
	return newDesign(f, []Size{p.size(checks, limit)}, func(ctx context.Context, b *block) error {
		b.joint = p
		return p.build(ctx, b, checks)
	})
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}
