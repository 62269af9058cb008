package lint

import (
	"fmt"
	"math"

	"muster/planner/mission"
	"muster/planner/motion/place"
	"muster/planner/motion/route"
	"muster/planner/motion/terrain"
)

// room warns of areas that cannot hold their robots, and of moves that rubble
// prevents. Planning knows of neither.
func (l *linter) room() {
	mp, radius := l.m.Map, l.m.Robot.Radius
	starting, admitted := l.visitors()
	places := place.New(terrain.New(mp), radius)
	var none, atStart, attractive, sealed []string
	for k, area := range mp.Areas {
		if admitted[k] == 0 || area.Blocked && starting[k] == 0 {
			continue
		}
		switch capacity := places.Capacity(k); {
		case capacity == 0:
			none = append(none, area.Name)
		case capacity < starting[k]:
			atStart = append(atStart, fmt.Sprintf("%s (%d start, %d fit)", area.Name, starting[k], capacity))
		case capacity < admitted[k] && (area.Reward > 0 || len(area.Labels) > 0):
			attractive = append(attractive, fmt.Sprintf("%s (%d may come, %d fit)", area.Name, admitted[k], capacity))
		}
	}
	const fix = "raise map.cell, lower robot.radius or clear obstacles"
	if none != nil {
		l.warn("too small for even one robot of radius %g m: %s; %s", radius, some(none), fix)
	}
	if atStart != nil {
		l.warn("too small for the robots that start there: %s; %s", some(atStart), fix)
	}
	if attractive != nil {
		l.warn("too small if the plan sends every robot there, as it may: %s; %s", some(attractive), fix)
	}
	if none != nil || len(mp.Obstacles) == 0 {
		return
	}
	for _, pair := range route.Sealed(mp, radius) {
		if a, b := mp.Areas[pair[0]], mp.Areas[pair[1]]; !a.Blocked && !b.Blocked {
			sealed = append(sealed, a.Name+"-"+b.Name)
		}
	}
	if sealed != nil {
		l.warn("obstacles leave no way between %s, yet a plan may count on that move; open a gap, or make one area a wall", some(sealed))
	}
}

// visitors returns, by area, how many robots start there and how many may enter.
func (l *linter) visitors() (starting, admitted []int) {
	starting, admitted = make([]int, len(l.m.Map.Areas)), make([]int, len(l.m.Map.Areas))
	robots := map[*mission.Model]int{}
	for _, a := range l.m.Agents {
		if a.Model.OnMap() {
			starting[a.Model.States[a.Start].Area]++
			robots[a.Model]++
		}
	}
	for model, n := range robots {
		for _, s := range model.States {
			admitted[s.Area] += n
		}
	}
	return starting, admitted
}

// pace warns if a lone robot cannot turn round and cross an area in one step.
func (l *linter) pace() {
	r, cell := l.m.Robot, l.m.Map.Cell
	needed := restToRest(math.Pi, r.MaxTurnRate, r.MaxTurnAcceleration) + restToRest(cell, r.MaxSpeed, r.MaxAcceleration)
	if needed > l.m.StepSeconds {
		l.warn("a step of %g s is too short: a robot needs %.1f s to turn and cross an area of %g m, and more in a crowd; "+
			"set step_seconds to about %.0f or raise robot.max_speed", l.m.StepSeconds, needed, cell, math.Ceil(2*needed))
	}
}

// restToRest returns the least time in which to cover a distance or an angle,
// starting and ending at rest.
func restToRest(distance, speed, acceleration float64) float64 {
	if distance < speed*speed/acceleration {
		return 2 * math.Sqrt(distance/acceleration)
	}
	return distance/speed + speed/acceleration
}
