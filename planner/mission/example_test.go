package mission_test

import (
	"fmt"

	"muster/planner/mission"
)

func ExampleParse() {
	_, err := mission.Parse("patrol.yaml", []byte(`
map:
  grid: ["D . W"]
  legend: {D: {labels: [dock]}, W: {reward: 1}}
agents:
  - {name: robot, count: 4, start: dock}
tasks:
  - {name: recharge, formula: "F[6,10] dokc", probability: 95%}
`))
	fmt.Println(err)
	// Output: patrol.yaml:8: task "recharge": unknown label "dokc"; did you mean "dock"?
}
