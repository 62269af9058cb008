package logic

import (
	"fmt"
	"strings"
)

// State is a state of an automaton at one step. States are numbered afresh at
// each step, but for the two that absorb.
type State int32

// The absorbing states.
const (
	Rejected State = iota // no continuation satisfies the formula
	Accepted              // every continuation does
)

// Open reports whether the outcome still depends on the steps to come.
func (q State) Open() bool { return q > Accepted }

// Verdict is what the steps seen so far say about a formula.
type Verdict string

// The verdicts.
const (
	Open   Verdict = "open"
	Held   Verdict = "held"
	Broken Verdict = "broken"
)

// Verdict returns what being in q means.
func (q State) Verdict() Verdict {
	switch q {
	case Rejected:
		return Broken
	case Accepted:
		return Held
	}
	return Open
}

// MaxStates is the most states that an automaton may have over all its steps.
const MaxStates = 1 << 20

// Automaton is the deterministic automaton of a grounded formula, in one layer
// per step. It is minimal over the alphabet of its propositions: no two states
// of a step accept the same continuations, and all open states are reachable.
//
// It is the formula's decision diagram, with earlier steps tested first, cut at
// the boundaries between steps. Minimality follows from the diagram's being
// reduced.
type Automaton struct {
	width    int
	start    State
	layers   [][]Branch // layers[step][q] is where reading a letter in q begins
	branches []fork
}

// Branch is a place in the reading of one letter: either a test of one
// proposition, or the state that has been reached.
type Branch int32

type fork struct {
	proposition int
	next        [2]Branch
}

// Compile builds the automaton of g for the steps 0 to last. If some letters
// are already past, the formula is read that many steps before step 0, and the
// automaton starts with the obligations that they leave open.
func Compile(g *Grounded, past []Letter, last int) (*Automaton, error) {
	a := &Automaton{width: len(g.Propositions)}
	if (last+1)*a.width >= 1<<idBits {
		return nil, fmt.Errorf("%w: it has too many steps", ErrTooLarge)
	}
	d := newDiagram(a.width, past)
	root := unroll(g, len(past)+last, d).at(len(g.terms)-1, 0)
	nodes, total := []int32{0, 1}, 0
	if a.start = State(min(root, 2)); a.start.Open() {
		nodes = append(nodes, root)
	}
	for step := 0; step <= last; step++ {
		if total += len(nodes); d.exhausted() || total > MaxStates {
			return nil, fmt.Errorf("%w: shorten the windows of nested temporal operators, or split the task", ErrTooLarge)
		}
		nodes = a.addLayer(d, nodes)
	}
	if len(nodes) > 2 {
		return nil, fmt.Errorf("the formula looks past step %d", last)
	}
	a.layers = append(a.layers, []Branch{^Branch(Rejected), ^Branch(Accepted)})
	return a, nil
}

// addLayer adds a step whose states are the given nodes, and returns the nodes
// that are the states of the next.
func (a *Automaton) addLayer(d *diagram, nodes []int32) []int32 {
	first := len(a.layers) * a.width
	following := []int32{0, 1}
	known := map[int32]Branch{0: ^Branch(Rejected), 1: ^Branch(Accepted)}
	var cut func(id int32) Branch
	cut = func(id int32) Branch {
		b, ok := known[id]
		if ok {
			return b
		}
		if n := d.nodes[id]; int(n.variable) >= first+a.width {
			b, following = ^Branch(len(following)), append(following, id)
		} else {
			f := fork{int(n.variable) - first, [2]Branch{cut(n.no), cut(n.yes)}}
			b, a.branches = Branch(len(a.branches)), append(a.branches, f)
		}
		known[id] = b
		return b
	}
	layer := make([]Branch, len(nodes))
	for q, id := range nodes {
		layer[q] = cut(id)
	}
	a.layers = append(a.layers, layer)
	return following
}

// Start returns the state before step 0 is read.
func (a *Automaton) Start() State { return a.start }

// Last returns the last step that the automaton reads.
func (a *Automaton) Last() int { return len(a.layers) - 2 }

// Propositions returns how many bits of a letter are in use.
func (a *Automaton) Propositions() int { return a.width }

// States returns how many states there are before a step is read, the two
// absorbing ones included. At step Last()+1 only those two are left.
func (a *Automaton) States(step int) int { return len(a.layers[step]) }

// Next returns the state that follows q when a step shows the letter l.
func (a *Automaton) Next(step int, q State, l Letter) State {
	b := a.layers[step][q]
	for b >= 0 {
		f := &a.branches[b]
		b = f.next[l>>(f.proposition&63)&1]
	}
	return State(^b)
}

// Root returns where reading a letter in state q begins. With [Automaton.Fork]
// it lets a caller follow many letters, or a partly known one, at once.
func (a *Automaton) Root(step int, q State) Branch { return a.layers[step][q] }

// Reached returns the state that b stands for, if it is not a test.
func (b Branch) Reached() (q State, ok bool) { return State(^b), b < 0 }

// Fork returns the proposition that b tests, and where each answer leads.
func (a *Automaton) Fork(b Branch) (proposition int, no, yes Branch) {
	f := &a.branches[b]
	return f.proposition, f.next[0], f.next[1]
}

// String prints each open state's transitions, one path of tests a line.
func (a *Automaton) String() string {
	var text strings.Builder
	var paths func(prefix string, b Branch)
	paths = func(prefix string, b Branch) {
		if q, ok := b.Reached(); !ok {
			k, no, yes := a.Fork(b)
			paths(fmt.Sprintf("%s !p%d", prefix, k), no)
			paths(fmt.Sprintf("%s p%d", prefix, k), yes)
		} else if q.Open() {
			fmt.Fprintf(&text, "%s -> q%d\n", prefix, q)
		} else {
			fmt.Fprintf(&text, "%s -> %s\n", prefix, q.Verdict())
		}
	}
	for step, layer := range a.layers {
		for q := 2; q < len(layer); q++ {
			paths(fmt.Sprintf("step %d, q%d:", step, q), layer[q])
		}
	}
	return text.String()
}
