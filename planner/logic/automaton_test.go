package logic

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
)

func compiled(t *testing.T, f *Formula, graph Graph, last int) (*Grounded, *Automaton) {
	t.Helper()
	g, err := Ground(f, graph, 0)
	if err != nil {
		t.Fatal(err)
	}
	a, err := Compile(g, nil, last)
	if err != nil {
		t.Fatalf("%s: %v", f, err)
	}
	return g, a
}

func TestAutomatonAgreesWithTheDefinition(t *testing.T) {
	outcomes := map[bool]int{}
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 0))
		f, graph := randomFormula(r, 1+r.IntN(3)), randomGraph(r)
		last := f.Horizon() + r.IntN(3)
		g, a := compiled(t, f, &table{neighbors: graph}, last)
		for range 8 {
			trace := randomTrace(r, graph, last)
			want := Holds(f, trace, 0, 0)
			outcomes[want]++

			// The same must come out if the first steps are given as the past.
			var past []Letter
			for step := range r.IntN(last + 1) {
				past = append(past, trace.letter(g, step))
			}
			resumed, err := Compile(g, past, last-len(past))
			if err != nil {
				t.Fatal(err)
			}
			for skipped, automaton := range map[int]*Automaton{0: a, len(past): resumed} {
				q := automaton.Start()
				for step := skipped; step <= last; step++ {
					q = automaton.Next(step-skipped, q, trace.letter(g, step))
				}
				if q.Open() || q == Accepted != want {
					t.Fatalf("seed %d: %s ends %s after a past of %d, but holds = %v", seed, f, q.Verdict(), skipped, want)
				}
			}
			if text := g.Obligation(past, last, 0, func(int) string { return "a" }); resumed.Start().Open() && text == "" {
				t.Fatalf("seed %d: %s is open after %d steps, with no obligation", seed, f, len(past))
			}
		}
	}
	if outcomes[true] < 3000 || outcomes[false] < 3000 {
		t.Errorf("the sample is lopsided: %v", outcomes)
	}
}

// Two states of a layer are equivalent only if every letter takes them to
// equivalent states, so distinct rows in every layer prove minimality.
func TestAutomatonIsMinimal(t *testing.T) {
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 1))
		f := randomFormula(r, 3)
		_, a := compiled(t, f, &table{neighbors: randomGraph(r)}, f.Horizon()+2)
		for step := 0; step <= a.Last() && a.Propositions() <= 6; step++ {
			rows, reached := map[string]bool{}, map[State]bool{Rejected: true, Accepted: true}
			for q := range State(a.States(step)) {
				var row []State
				for l := range Letter(1) << a.Propositions() {
					row = append(row, a.Next(step, q, l))
					reached[a.Next(step, q, l)] = true
				}
				rows[fmt.Sprint(row)] = true
			}
			if len(rows) != a.States(step) || len(reached) != a.States(step+1) {
				t.Fatalf("seed %d: step %d of %s has equivalent or unreachable states:\n%s", seed, step, f, a)
			}
		}
	}
}

func TestAutomatonPrints(t *testing.T) {
	_, a := compiled(t, parsed(t, "p -> X q"), officers, 1)
	want := "step 0, q2: !p0 -> held\nstep 0, q2: p0 -> q2\nstep 1, q2: !p1 -> broken\nstep 1, q2: p1 -> held\n"
	if a.String() != want {
		t.Errorf("got\n%swant\n%s", a, want)
	}
}

func TestHugeAutomatonIsRefused(t *testing.T) {
	g, err := Ground(parsed(t, "G[0,60] (p -> F[40,40] q)"), officers, 0)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Compile(g, nil, 100); !errors.Is(err, ErrTooLarge) {
		t.Errorf("an automaton that must remember 40 steps gave %v", err)
	}
}

func TestObligation(t *testing.T) {
	for _, c := range []struct {
		formula string
		seen    []Letter
		want    string
	}{
		{"G[0,5] (p -> F[0,2] q)", []Letter{0, 1}, "at some step from 2 to 3: q; and at every step from 2 to 5: p -> F[0,2] q"},
		{"F[0,3] (p & X q)", []Letter{1}, "at step 1: q; or at some step from 1 to 3: p & X q"},
		{"p U[0,4] q", []Letter{1, 1}, "p until, at some step from 2 to 4: q"},
		{"exists 2 F[0,1] p", []Letter{1}, "1 of: v3 at step 1: p"},
		{"F[0,3] p", []Letter{1}, ""},
	} {
		g, _ := compiled(t, parsed(t, c.formula), officers, 7)
		if got := g.Obligation(c.seen, 7, 0, func(a int) string { return fmt.Sprint("v", a+1) }); got != c.want {
			t.Errorf("%s after %v:\n got %q\nwant %q", c.formula, c.seen, got, c.want)
		}
	}
}
