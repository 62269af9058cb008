// Package logic is graph temporal logic: its syntax, its meaning on traces,
// and the automata that decide it one step at a time.
//
// The stages are separate and each has a printable form: [Parse] reads text
// into a [Formula], [Holds] is the plain definition on a whole trace, and
// [Compile] turns a formula at one agent into an [Automaton].
package logic

// Op is the operator at the root of a formula.
type Op uint8

// The operators. Left is the operand of a prefix operator.
const (
	OpFalse      Op = iota
	OpTrue          // true
	OpLabel         // the state has label Name
	OpValue         // the state's value passes Test
	OpNot           // !Left
	OpAnd           // Left & Right
	OpOr            // Left | Right
	OpImplies       // Left -> Right
	OpNext          // X Left
	OpEventually    // F[From,To] Left
	OpAlways        // G[From,To] Left
	OpUntil         // Left U[From,To] Right
	OpExists        // exists Count Hops Left
)

// Unbounded is the To of a temporal operator written without an interval. It
// ranges to the last step at which its operands' horizon fits the mission's.
const Unbounded = -1

// Formula is a node of a formula's syntax tree. It is immutable once built.
type Formula struct {
	Op          Op
	Left, Right *Formula
	Name        string // OpLabel: the label, in folded case
	Test        Test   // OpValue
	From, To    int    // OpEventually, OpAlways, OpUntil
	Count       int    // OpExists
	Hops        []Test // OpExists: at least one, crossed in order
}

// Test compares a named quantity with a number. Name is in folded case. The
// zero Test is the edge condition "any".
type Test struct {
	Name     string
	Relation Relation
	Bound    float64
}

// Relation is a comparison operator, as it is written.
type Relation string

// The relations.
const (
	Less     Relation = "<"
	AtMost   Relation = "<="
	Equal    Relation = "=="
	NotEqual Relation = "!="
	AtLeast  Relation = ">="
	Greater  Relation = ">"
)

// Any reports whether t is the edge condition that always holds.
func (t Test) Any() bool { return t.Name == "" }

// Spatial reports whether t, as an edge condition, depends on where the agents are.
func (t Test) Spatial() bool { return t.Name == "dist" || t.Name == "moves" }

// Passes reports whether the quantity x satisfies the comparison.
func (t Test) Passes(x float64) bool {
	switch t.Relation {
	case Less:
		return x < t.Bound
	case AtMost:
		return x <= t.Bound
	case Equal:
		return x == t.Bound
	case NotEqual:
		return x != t.Bound
	case AtLeast:
		return x >= t.Bound
	case Greater:
		return x > t.Bound
	}
	return true
}

// Horizon returns how many steps past its start f needs. An unbounded
// operator adds none, because it shrinks to fit the mission.
func (f *Formula) Horizon() int {
	if f == nil {
		return 0
	}
	switch f.Op {
	case OpNext:
		return 1 + f.operandHorizon()
	case OpEventually, OpAlways, OpUntil:
		return max(f.To, 0) + f.operandHorizon()
	default:
		return f.operandHorizon()
	}
}

func (f *Formula) operandHorizon() int { return max(f.Left.Horizon(), f.Right.Horizon()) }

// Window returns the first and last step over which the temporal operator f
// ranges when it is read at step, in a mission whose last step is last.
func (f *Formula) Window(step, last int) (from, to int) {
	switch {
	case f.Op == OpNext:
		return step + 1, step + 1
	case f.To == Unbounded:
		return step + f.From, last - f.operandHorizon()
	default:
		return step + f.From, step + f.To
	}
}

// Temporal reports whether f contains a temporal operator.
func (f *Formula) Temporal() bool {
	if f == nil {
		return false
	}
	return f.Op >= OpNext && f.Op <= OpUntil || f.Left.Temporal() || f.Right.Temporal()
}

// Walk calls visit on f and every formula inside it, parents first.
func (f *Formula) Walk(visit func(*Formula)) {
	if f != nil {
		visit(f)
		f.Left.Walk(visit)
		f.Right.Walk(visit)
	}
}
