package logic_test

import (
	"fmt"
	"log"

	"muster/planner/logic"
)

func ExampleFormula_Explain() {
	f, err := logic.Parse("□[0,20] ◇≤3 (dock ∨ ∃1 dock)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(f)
	fmt.Println(f.Explain())
	// Output:
	// G[0,20] F[0,3] (dock | exists 1 dock)
	// at every step from 0 to 20:
	//   at some step from now to 3 steps later:
	//     at least one of these holds:
	//     - it is labelled dock
	//     - at least 1 of its neighbours is labelled dock
}
