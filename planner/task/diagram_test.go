package task_test

import (
	"math/rand/v2"
	"testing"

	"muster/planner/internal/sample"
	"muster/planner/task"
	"muster/worlds"
)

func TestDiagramGivesTheLetter(t *testing.T) {
	dense, err := worlds.Files.ReadFile("rescue-dense.yaml")
	if err != nil {
		t.Fatal(err)
	}
	m, checks := sample.Compile(t, dense)
	if checks[0].Diagram(100) != nil {
		t.Error("a diagram was built past its limit")
	}
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(60) {
		c := checks[0]
		d := c.Diagram(1 << 16)
		if d == nil && seed == 0 {
			t.Fatal("eight neighbours were listed and not counted")
		}
		for trial := 0; trial < 500 && d != nil; trial++ {
			states := make([]int, len(c.Scope))
			for slot, agent := range c.Scope {
				states[slot] = random.IntN(len(m.Agents[agent].Model.States))
				if representatives := c.Representatives(slot); trial%2 == 0 {
					states[slot] = representatives[random.IntN(len(representatives))]
				}
			}
			if got, want := d.Letters[walk(c, d, states)], c.SlotLetter(states); got != want {
				t.Fatalf("%s, %v in states %v: got %b, want %b", m.Name, c.Task.Formula, states, got, want)
			}
		}
		m, checks = sample.Medium.Mission(t, seed)
	}
}

func walk(c *task.Check, d *task.Diagram, states []int) (node int) {
	for slot, state := range states {
		classOf, classes := c.Classes(slot)
		node = int(d.Next[slot][node*classes+classOf[state]])
	}
	return node
}
