package route

import (
	"slices"

	"muster/planner/mission"
	"muster/planner/motion/geom"
	"muster/planner/motion/place"
	"muster/planner/motion/terrain"
)

// Sealed returns the pairs of areas, the lesser first, that share a side but
// that rubble keeps a robot from crossing between without entering a third.
// A plan may rely on such a move, and it will always fail.
func Sealed(m *mission.Map, radius float64) [][2]int {
	t := terrain.New(m)
	atlas, places := NewAtlas(t, radius), place.New(t, radius)
	var sealed [][2]int
	for from := range m.Areas {
		for _, to := range m.Adjacent(from) {
			if to < from || len(t.Rubble(from))+len(t.Rubble(to)) == 0 {
				continue
			}
			var r Route
			reachable := func(goal geom.Vec) bool {
				r.Plan(atlas.Region(from, to), goal)
				return slices.ContainsFunc(places.Sample(from), r.Reaches)
			}
			if !slices.ContainsFunc(places.Sample(to), reachable) {
				sealed = append(sealed, [2]int{from, to})
			}
		}
	}
	return sealed
}
