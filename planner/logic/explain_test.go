package logic_test

import (
	"testing"

	"muster/planner/logic"
)

func TestExplain(t *testing.T) {
	for text, want := range map[string]string{
		"F[1,3] (a & !b & heat > 2)": "at some step from 1 to 3:\n  it is labelled a and is not labelled b and has heat more than 2",
		"X !F[1,2] a":                "at the next step, at no step from 1 to 2 steps later, it is labelled a",
		"G X a":                      "at every step from 0 to 1 step before the end:\n  at the next step, it is labelled a",
		"!exists 1 [dist < 5] !a":    "it is not true that:\n  at least 1 of its neighbours less than 5 m away is not labelled a",
		"exists 2 F[0,1] a":          "for at least 2 of its neighbours:\n  at some step from 0 to 1, it is labelled a",
		"a U[0,4] b":                 "at some step from 0 to 4, it is labelled b\nand at every step before that, from step 0 on, it is labelled a",
		"exists 2 [y >= 1][any] a": "at least 2 of the agents reached by going to a neighbour over an edge with y at least 1, " +
			"then to a neighbour (itself included, if so reached) are labelled a",
		"G[0,20] (red -> F[0,2] (blue | exists 3 [moves <= 4] green))": `at every step from 0 to 20:
  if it is labelled red
  then:
    at some step from now to 2 steps later:
      at least one of these holds:
      - it is labelled blue
      - at least 3 of its neighbours at most 4 moves away are labelled green`,
	} {
		f, err := logic.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := f.Explain(); got != want {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}
