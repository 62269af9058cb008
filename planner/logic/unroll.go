package logic

// algebra is a Boolean algebra into which a grounded formula can be unrolled.
type algebra[V any] interface {
	constant(bool) V
	proposition(k, step int) V
	// choose returns "if condition then yes else no".
	choose(condition, yes, no V) V
	// exhausted reports that the result is no longer wanted.
	exhausted() bool
}

// unroller writes out a grounded formula over the steps 0 to last.
type unroller[V any] struct {
	algebra[V]
	terms []term
	last  int
	known [][]known[V] // by term and step
}

type known[V any] struct {
	value V
	ok    bool
}

func unroll[V any](g *Grounded, last int, into algebra[V]) *unroller[V] {
	return &unroller[V]{into, g.terms, last, make([][]known[V], len(g.terms))}
}

func (u *unroller[V]) and(a, b V) V { return u.choose(a, b, u.constant(false)) }
func (u *unroller[V]) or(a, b V) V  { return u.choose(a, u.constant(true), b) }

// at returns the value of term k read at a step.
func (u *unroller[V]) at(k, step int) V {
	if missing := step + 1 - len(u.known[k]); missing > 0 {
		u.known[k] = append(u.known[k], make([]known[V], missing)...)
	}
	if !u.known[k][step].ok && !u.exhausted() {
		value := u.expand(k, step)
		u.known[k][step] = known[V]{value, true}
	}
	return u.known[k][step].value
}

func (u *unroller[V]) expand(k, step int) V {
	t := &u.terms[k]
	if t.proposition >= 0 {
		return u.proposition(t.proposition, step)
	}
	operand := func(n int) V { return u.at(t.operands[n], step) }
	switch t.formula.Op {
	case OpFalse, OpTrue:
		return u.constant(t.formula.Op == OpTrue)
	case OpNot:
		return u.choose(operand(0), u.constant(false), u.constant(true))
	case OpAnd:
		return u.and(operand(0), operand(1))
	case OpOr:
		return u.or(operand(0), operand(1))
	case OpImplies:
		return u.choose(operand(0), operand(1), u.constant(true))
	case OpExists:
		return u.atLeast(t, step)
	default:
		return u.temporal(k, step)
	}
}

// temporal folds a window from its far end, so that each step only puts a test
// in front of what is already built.
func (u *unroller[V]) temporal(k, step int) V {
	t := &u.terms[k]
	f := t.formula
	from, to := f.Window(step, u.last)
	rest := u.constant(f.Op == OpAlways)
	if f.Op != OpNext && f.To == Unbounded && f.From == 0 && step < to {
		rest, to = u.at(k, step+1), step // every later reading ends at the same step
	}
	for now := to; now >= step && !u.exhausted(); now-- {
		switch {
		case f.Op == OpUntil:
			if rest = u.and(u.at(t.operands[0], now), rest); now >= from {
				rest = u.or(u.at(t.operands[1], now), rest)
			}
		case now < from:
			return rest
		case f.Op == OpAlways:
			rest = u.and(u.at(t.operands[0], now), rest)
		default:
			rest = u.or(u.at(t.operands[0], now), rest)
		}
	}
	return rest
}

func (u *unroller[V]) atLeast(t *term, step int) V {
	need := t.formula.Count
	if need <= 0 || need > len(t.operands) {
		return u.constant(need <= 0)
	}
	enough := make([]V, need+1) // enough[n]: n or more of the operands so far hold
	for n := range enough {
		enough[n] = u.constant(n == 0)
	}
	for i := len(t.operands) - 1; i >= 0; i-- {
		holds := u.at(t.operands[i], step)
		if t.guards[i] >= 0 {
			holds = u.and(u.proposition(t.guards[i], step), holds)
		}
		for n := need; n > 0; n-- {
			enough[n] = u.or(u.and(holds, enough[n-1]), enough[n])
		}
	}
	return enough[need]
}
