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
	starting := make([][]int, len(m.Map.Areas))
	for i, agent := range m.Agents {
		if area := agent.Model.States[agent.Start].Area; area >= 0 {
			starting[area] = append(starting[area], i)
		}
	}
	places := New(terrain.New(m.Map), m.Robot.Radius)
	for area, agents := range starting {
		if len(agents) == 0 {
			continue
		}
		points := places.In(area)
		if len(points) < len(agents) {
			if more := places.squeezed(area, packed); len(more) > len(points) {
				points = more
			}
		}
		if len(points) < len(agents) {
			return nil, fmt.Errorf("%d robots start in %s, which has room for %d of radius %g m: "+
				"start some elsewhere, raise map.cell or lower robot.radius",
				len(agents), m.Map.Areas[area].Name, len(points), m.Robot.Radius)
		}
		assign(poses, agents, points, geom.Vec(m.Map.Centre(area)))
	}
	return poses, nil
}

func assign(poses []diffdrive.Pose, agents []int, points []geom.Vec, centre geom.Vec) {
	taken := make([]bool, len(points))
	for _, agent := range agents {
		k := agent % len(points)
		for taken[k] {
			k = (k + 1) % len(points)
		}
		taken[k] = true
		inward := centre.Sub(points[k])
		poses[agent] = diffdrive.Pose{Position: points[k], Heading: math.Atan2(inward.Y, inward.X)}
	}
}
