package planner_test

import (
	"context"
	"fmt"
	"log"

	"muster/planner"
	"muster/planner/mission"
	"muster/planner/policy"
)

const pair = `
version: 1
name: pair
map:
  cell: 4
  slip: 0.2
  grid: ["R G"]
  legend:
    R: {labels: [red], reward: 1}
    G: {labels: [green]}
agents:
  - {name: a, start: r0c1}
  - {name: b, start: r0c1}
edges: [[a, b]]
tasks:
  - {name: cover, agents: all, formula: "G[0,8] (red -> exists 1 green)", probability: 0.9}
`

func ExamplePlan() {
	m, err := mission.Parse("pair.yaml", []byte(pair))
	if err != nil {
		log.Fatal(err)
	}
	p, err := planner.Plan(context.Background(), m, planner.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("certified: %v, reward %.2f of at most %.2f\n", p.Certificate.Certified, p.Certificate.Reward, *p.UpperBound)
	for _, t := range p.Certificate.Tasks {
		fmt.Printf("%s at %s: %.3f, %s\n", t.Task, t.Agent, t.LowerBound, t.Evidence)
	}
	// Output:
	// certified: true, reward 8.55 of at most 8.58
	// cover at a: 0.900, exact
	// cover at b: 0.900, exact
}

// Policies need not come from Plan. Here robot a always heads for the red area,
// which is action 0, and robot b stays in the green one.
func ExampleVerify() {
	m, err := mission.Parse("pair.yaml", []byte(pair))
	if err != nil {
		log.Fatal(err)
	}
	var policies []*policy.Policy
	for action := range 2 {
		policies = append(policies, &policy.Policy{
			Decisions: []policy.Decision{{Do: []policy.Chance{{Action: action, P: 1}}, Next: policy.Keep}},
			Rules:     []policy.Rule{{Step: policy.Any, Memory: policy.Any}},
		})
	}
	certificate, err := planner.Verify(context.Background(), m, policies, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("reward %.2f, all tasks together %.2f\n", certificate.Reward, certificate.AllTasks.Probability)
	// Output: reward 7.75, all tasks together 1.00
}
