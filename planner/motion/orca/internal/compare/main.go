// Command compare is muster's side of the comparison with RVO2. It reads a crowd
// as JSON, steps it on one thread, and prints as JSON the velocities after the
// first step and the mean seconds per step.
package main

import (
	"encoding/json"
	"log"
	"os"
	"time"

	"muster/planner/motion/geom"
	"muster/planner/motion/orca"
)

func main() {
	var in struct {
		orca.Crowd
		Dt    float64
		Steps int
	}
	if err := json.NewDecoder(os.Stdin).Decode(&in); err != nil {
		log.Fatal(err)
	}
	var out struct {
		Velocities []geom.Vec
		Seconds    float64
	}
	in.Step(in.Dt, 1)
	for _, a := range in.Agents {
		out.Velocities = append(out.Velocities, a.Velocity)
	}
	began := time.Now()
	for range in.Steps {
		in.Step(in.Dt, 1)
	}
	out.Seconds = time.Since(began).Seconds() / float64(max(in.Steps, 1))
	if err := json.NewEncoder(os.Stdout).Encode(out); err != nil {
		log.Fatal(err)
	}
}
