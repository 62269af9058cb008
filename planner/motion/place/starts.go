package place

import (
	"fmt"
	"math"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

// Starts returns the pose in which each robot begins a mission, indexed by
// agent: at its own place in its start area, or the next that is free, facing
// the area's centre. Agents that are not on the map get the zero pose.
func Starts(m *mission.Mission) ([]diffdrive.Pose, error) {
	poses := make([]diffdrive.Pose, len(m.Agents))
	if m.Map == nil {
		return poses, nil
	}
	places := New(terrain.New(m.Map), m.Robot.Radius)
	taken := map[[2]int]bool{} // area and place
	count := make([]int, len(m.Map.Areas))
	for i := range m.Agents {
		agent := &m.Agents[i]
		area := agent.Model.States[agent.Start].Area
		if area < 0 {
			continue
		}
		points := places.In(area)
		if count[area]++; count[area] > len(points) {
			return nil, fmt.Errorf("%s cannot start in %s, which has room for %d robots of radius %g m: "+
				"start some elsewhere, or make the areas larger or the robots smaller",
				agent.Name, m.Map.Areas[area].Name, len(points), m.Robot.Radius)
		}
		k := i % len(points)
		for taken[[2]int{area, k}] {
			k = (k + 1) % len(points)
		}
		taken[[2]int{area, k}] = true
		inward := geom.Vec(m.Map.Centre(area)).Sub(points[k])
		poses[i] = diffdrive.Pose{Position: points[k], Heading: math.Atan2(inward.Y, inward.X)}
	}
	return poses, nil
}
