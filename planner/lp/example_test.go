package lp_test

import (
	"context"
	"fmt"
	"log"

	"muster/planner/certify"
	"muster/planner/lp"
	"muster/planner/mission"
)

// The local program assumes that one robot is in red exactly when the other is in
// green. Robots that draw their own random numbers do not manage that.
func ExampleSolve() {
	ctx := context.Background()
	m, err := mission.Load("../../worlds/pair.yaml")
	if err != nil {
		log.Fatal(err)
	}
	result, err := lp.Solve(ctx, m, lp.Options{Method: lp.Local, Solver: lp.ADMM})
	if err != nil {
		log.Fatal(err)
	}
	certificate, err := certify.Certify(ctx, m, result.Policies, certify.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("objective %.2f, claimed %.2f, certified: %v\n", result.Objective, result.Claimed[0], certificate.Certified)
	// Output: objective 8.80, claimed 0.90, certified: false
}
