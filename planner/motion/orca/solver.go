package orca

import (
	"math"

	"muster/planner/motion/geom"
)

// parallel is the sine below which two boundaries count as parallel: their
// crossing is then so far away that rounding decides where.
const parallel = 1e-9

// Solver chooses velocities. The zero value is ready; it keeps scratch memory,
// so each goroutine needs its own.
type Solver struct{ scratch []HalfPlane }

// Solve returns the velocity nearest to preferred that is no faster than
// maxSpeed and lies in every half-plane. If there is none, it returns the one
// whose worst violation is least. The first hard half-planes, which must permit
// standing still, are never violated: a crowd cannot push an agent into a wall.
func (s *Solver) Solve(planes []HalfPlane, hard int, maxSpeed float64, preferred geom.Vec) geom.Vec {
	v, met := optimize(planes, maxSpeed, objective{target: preferred})
	if met < len(planes) {
		return s.leastViolation(planes, hard, met, maxSpeed, v)
	}
	return v
}

// objective asks for the point nearest to target or, if extreme is set, the
// point farthest in the direction of the unit vector target.
type objective struct {
	target  geom.Vec
	extreme bool
}

// optimize adds the half-planes one at a time: when one cuts off the optimum
// so far, the new optimum is on its boundary. It returns how many could be met
// together, and the optimum for those.
func optimize(planes []HalfPlane, maxSpeed float64, goal objective) (v geom.Vec, met int) {
	if v = goal.target.Limit(maxSpeed); goal.extreme {
		v = goal.target.Scale(maxSpeed)
	}
	for k, h := range planes {
		if h.violation(v) > 0 {
			next, ok := optimizeOn(h, planes[:k], maxSpeed, goal)
			if !ok {
				return v, k
			}
			v = next
		}
	}
	return v, len(planes)
}

// optimizeOn returns the best point on the boundary of h that meets the others.
func optimizeOn(h HalfPlane, others []HalfPlane, maxSpeed float64, goal objective) (geom.Vec, bool) {
	chord2 := maxSpeed*maxSpeed - h.Offset*h.Offset
	if chord2 < 0 {
		return geom.Vec{}, false
	}
	// The boundary is foot + t·along, and t is confined to [low, high].
	foot, along := h.Normal.Scale(h.Offset), h.Normal.Left()
	high := math.Sqrt(chord2)
	low := -high
	for _, other := range others {
		slope, need := other.Normal.Dot(along), other.violation(foot)
		switch {
		case slope > parallel:
			low = max(low, need/slope)
		case slope < -parallel:
			high = min(high, need/slope)
		case need > parallel:
			return geom.Vec{}, false
		}
	}
	if low > high {
		return geom.Vec{}, false
	}
	t := goal.target.Dot(along)
	if goal.extreme {
		t = math.Copysign(maxSpeed, t)
	}
	return foot.Add(along.Scale(min(max(t, low), high))), true
}

// leastViolation minimizes the worst violation of the soft half-planes, from a
// velocity v that meets planes[:met]. When a further half-plane is violated
// more than the worst so far, it is a worst one at the new optimum. That is
// then the point deepest along its normal where no earlier one is worse.
func (s *Solver) leastViolation(planes []HalfPlane, hard, met int, maxSpeed float64, v geom.Vec) geom.Vec {
	worst := 0.0
	for k := max(met, hard); k < len(planes); k++ {
		h := planes[k]
		if h.violation(v) <= worst {
			continue
		}
		noWorse := append(s.scratch[:0], planes[:hard]...)
		for _, other := range planes[hard:k] {
			normal := other.Normal.Sub(h.Normal)
			if length := normal.Len(); length > parallel {
				noWorse = append(noWorse, HalfPlane{normal.Scale(1 / length), (other.Offset - h.Offset) / length})
			}
		}
		s.scratch = noWorse
		// v meets all of these, so only rounding can make this fail.
		if next, n := optimize(noWorse, maxSpeed, objective{h.Normal, true}); n == len(noWorse) {
			v = next
		}
		worst = h.violation(v)
	}
	return v
}
