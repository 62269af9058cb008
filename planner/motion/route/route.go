package route

import (
	"math"

	"muster/planner/motion/geom"
)

// Route leads to one goal from anywhere in a region, so a robot that the crowd
// has moved aside needs no new one. The zero value is ready for Plan.
type Route struct {
	region *Region
	goal   geom.Vec
	toGo   []float64  // by waypoint: the cost from there to the goal
	after  []geom.Vec // by waypoint: the next bend on that way
	done   []bool     // Plan's scratch
	last   int        // the waypoint that Next last chose, and so likely will again
}

// Plan makes r the route to a goal in a region, by Dijkstra's algorithm.
func (r *Route) Plan(region *Region, goal geom.Vec) {
	*r = Route{region: region, goal: goal, toGo: r.toGo[:0], after: r.after[:0], done: r.done[:0]}
	room := region.room(goal)
	for _, p := range region.waypoints {
		r.toGo = append(r.toGo, region.cost(goal, p, room))
		r.after, r.done = append(r.after, goal), append(r.done, false)
	}
	for {
		next, least := -1, math.Inf(1)
		for k, cost := range r.toGo {
			if !r.done[k] && cost < least {
				next, least = k, cost
			}
		}
		if next < 0 {
			return
		}
		r.done[next] = true
		for _, l := range region.legs[next] {
			if via := least + l.cost; via < r.toGo[l.to] {
				r.toGo[l.to], r.after[l.to] = via, region.waypoints[next]
			}
		}
	}
}

// Next returns the point to drive straight at from p, and the cost of the
// whole way to the goal: about its length. The cost is +Inf if there is no way.
func (r *Route) Next(p geom.Vec) (aim geom.Vec, cost float64) {
	region := r.region
	room := region.room(p)
	aim, cost = r.goal, region.cost(p, r.goal, room)
	k := r.last
	for range region.waypoints {
		waypoint := region.waypoints[k]
		if spare := cost - r.toGo[k]; spare > 0 && waypoint.Sub(p).Len2() < spare*spare {
			if via := region.cost(p, waypoint, room) + r.toGo[k]; via < cost {
				aim, cost, r.last = waypoint, via, k
			}
		}
		if k++; k == len(region.waypoints) {
			k = 0
		}
	}
	if aim != r.goal && aim.Dist(p) < reached*region.radius {
		aim = r.after[r.last]
	}
	return aim, cost
}

// Reaches reports whether there is a way from p to the goal.
func (r *Route) Reaches(p geom.Vec) bool {
	_, cost := r.Next(p)
	return !math.IsInf(cost, 1)
}
