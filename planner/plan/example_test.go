package plan_test

import (
	"fmt"
	"log"
	"os"

	"muster/planner/plan"
)

// A plan file holds its mission, so it can be opened by itself.
func ExampleLoad() {
	p, err := plan.Load("testdata/version1.json", nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: certified %v, reward %.2f\n", p.Mission.Name, p.Certificate.Certified, p.Certificate.Reward)
	if err := plan.WriteRules(os.Stdout, p.Mission, p.Policies[:1]); err != nil {
		log.Fatal(err)
	}
	// Output:
	// walk: certified true, reward 4.86
	// {"version": 1, "policies": {
	// "zoë": {"observes": ["zoë"], "rules": [
	//   {"see": ["r0c0"], "do": {"r0c1": 1}},
	//   {"see": ["r0c1"], "do": {"r0c2": 1}},
	//   {"see": ["r0c2"], "do": {"r0c2": 1}}]}}}
}
