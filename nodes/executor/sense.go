package executor

import (
	"math"
	"slices"

	"muster/nodes/internal/wire"
	"muster/planner/mission"
)

// sense returns the name of the agent's state now, or "" if it cannot tell.
//
// Near a border, noise can put a robot in an area that it has no business in.
// So a pose within the margin of the robot's goal or its last area counts as
// being there, unless it is inside the other of the two.
func (e *executor) sense() string {
	if e.body == nil {
		return e.told
	}
	p, fresh := e.body.Position()
	if !fresh {
		return ""
	}
	name := ""
	if area := e.body.Map.AreaAt(p); area >= 0 {
		name = e.body.Map.Areas[area].Name
	}
	expected := e.expected()
	if name != "" && slices.Contains(expected[:], name) {
		return name
	}
	margin := e.options.BorderMargin
	if margin == 0 {
		margin = e.body.Map.Cell / 20
	}
	for _, near := range expected {
		if area := e.body.area(near); area >= 0 && e.body.distance(p, area) <= margin {
			return near
		}
	}
	return name
}

// expected returns the robot's goal and the area that it set out from, where
// those are known.
func (e *executor) expected() [2]string {
	if last := len(e.steps) - 1; last >= 0 && e.steps[last].Revision > 0 {
		return [2]string{e.steps[last].Action, e.steps[last].State}
	}
	if len(e.plans) > 0 {
		return [2]string{e.newest().Start}
	}
	return [2]string{}
}

// blind says why the agent's state is not known.
func (e *executor) blind() string {
	if e.body == nil {
		return "it has not been told its state"
	}
	if _, fresh := e.body.Position(); fresh {
		return "it is outside the map"
	}
	return "it has no fresh pose"
}

// fallback returns the action for a case that the policy does not cover: a
// robot makes for the nearest of its own areas, which may be the one it is in.
// Without a pose, and off the map, there is no safe guess.
func (e *executor) fallback(plan *assigned) (action string) {
	if e.body == nil {
		return ""
	}
	p, fresh := e.body.Position()
	if !fresh {
		return ""
	}
	nearest := math.Inf(1)
	for area, a := range e.body.Map.Areas {
		if d := e.body.distance(p, area); d < nearest && slices.Contains(plan.Policy.States, a.Name) {
			nearest, action = d, a.Name
		}
	}
	return action
}

func (b *Body) digest() string { return wire.MapDigest(b.Map) }

// area returns the index of the area with a name, or -1.
func (b *Body) area(name string) int {
	return slices.IndexFunc(b.Map.Areas, func(a mission.Area) bool { return a.Name == name })
}

// reaches reports whether one area is another or shares a side with it.
func (b *Body) reaches(from, to string) bool {
	return from == to || slices.Contains(b.Map.Adjacent(b.area(from)), b.area(to))
}

// distance returns how far a point is outside an area.
func (b *Body) distance(p mission.Point, area int) float64 {
	centre, half := b.Map.Centre(area), b.Map.Cell/2
	return math.Hypot(max(math.Abs(p.X-centre.X)-half, 0), max(math.Abs(p.Y-centre.Y)-half, 0))
}
