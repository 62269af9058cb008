package orca

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"muster/planner/motion/geom"
)

func randomVec(r *rand.Rand, length float64) geom.Vec {
	return geom.Direction(2 * math.Pi * r.Float64()).Scale(length * math.Sqrt(r.Float64()))
}

// closest is how near two discs' centres come within the horizon.
func closest(offset, closing geom.Vec, horizon float64) float64 {
	return geom.Segment{B: closing.Scale(horizon)}.Closest(offset).Dist(offset)
}

// Any two velocities that the two half-planes permit are free of collision, and
// the two nearest to the present ones just graze: the half-planes give nothing away.
func TestAvoidIsSafeAndTight(t *testing.T) {
	const radius, horizon = 0.5, 2.0
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		offset, a, b, share := randomVec(r, 3), randomVec(r, 1), randomVec(r, 1), r.Float64()
		if offset.Len() <= radius {
			continue
		}
		forA := Avoid(a, Encounter{offset, b, radius, share}, horizon, 0.1)
		forB := Avoid(b, Encounter{offset.Scale(-1), a, radius, 1 - share}, horizon, 0.1)
		onto := func(h HalfPlane, v geom.Vec) geom.Vec { return v.Add(h.Normal.Scale(h.violation(v))) }
		if d := closest(offset, onto(forA, a).Sub(onto(forB, b)), horizon); math.Abs(d-radius) > 1e-9 {
			t.Fatalf("offset %v, velocities %v and %v: the boundary velocities pass at %g", offset, a, b, d)
		}
		for range 10 {
			u, v := randomVec(r, 2), randomVec(r, 2)
			if forA.violation(u) <= 0 && forB.violation(v) <= 0 && closest(offset, u.Sub(v), horizon) < radius-1e-9 {
				t.Fatalf("offset %v: the permitted velocities %v and %v collide", offset, u, v)
			}
		}
	}
}

func TestOverlappingDiscsPartInOneStep(t *testing.T) {
	for _, offset := range []geom.Vec{{X: 0.3}, {}} {
		h := Avoid(geom.Vec{}, Encounter{Offset: offset, Radius: 0.5, Share: 1}, 2, 0.1)
		v := new(Solver).Solve([]HalfPlane{h}, 0, 10, geom.Vec{})
		if d := v.Scale(0.1).Dist(offset); math.Abs(d-0.5) > 1e-9 {
			t.Errorf("from offset %v the discs end %g apart", offset, d)
		}
	}
}

func TestSolveIsNoWorseThanSampling(t *testing.T) {
	worst := func(planes []HalfPlane, v geom.Vec) (w float64) {
		for _, h := range planes {
			w = max(w, h.violation(v))
		}
		return w
	}
	r := rand.New(rand.NewPCG(2, 2))
	var solver Solver
	infeasible := 0
	for range 500 {
		var planes []HalfPlane
		hard := r.IntN(3)
		for range hard {
			planes = append(planes, AvoidFixed(randomVec(r, 1), 0.3, 1))
		}
		for range r.IntN(8) {
			planes = append(planes, HalfPlane{geom.Direction(float64(r.IntN(16)) * math.Pi / 8), 1.4*r.Float64() - 1})
		}
		preferred := randomVec(r, 1.5)
		v := solver.Solve(planes, hard, 1, preferred)
		if v.Len() > 1+1e-9 || worst(planes[:hard], v) > 1e-9 {
			t.Fatalf("%v breaks the speed limit or a wall of %v", v, planes[:hard])
		}
		if worst(planes, v) > 1e-9 {
			infeasible++
		}
		for range 500 {
			u := randomVec(r, 1)
			if worst(planes[:hard], u) > 0 {
				continue
			}
			if w := worst(planes, u); w < worst(planes, v)-1e-9 || w == 0 && u.Dist(preferred) < v.Dist(preferred)-1e-9 {
				t.Fatalf("%v is better than %v for %v, preferring %v", u, v, planes, preferred)
			}
		}
	}
	if infeasible < 20 {
		t.Errorf("only %d cases had no permitted velocity", infeasible)
	}
}

func newCrowd(agents int) *Crowd {
	r, side := rand.New(rand.NewPCG(3, 2)), int(math.Sqrt(float64(agents)))
	c := &Crowd{Radius: 0.25, MaxSpeed: 1, Horizon: 2, Sight: 4, MaxNeighbors: 10}
	for i := range agents {
		at := geom.Vec{X: float64(i % side), Y: float64(i / side)}.Scale(2)
		c.Agents = append(c.Agents, Agent{Position: at.Add(randomVec(r, 0.3)), Preferred: randomVec(r, 1).Unit()})
	}
	return c
}

func TestCrowdMovesApartAlikeOnAnyThreads(t *testing.T) {
	one, three, start := newCrowd(64), newCrowd(64), newCrowd(64)
	for range 100 {
		one.Step(0.1, 1)
		three.Step(0.1, 3)
		for i, a := range one.Agents {
			for _, b := range one.Agents[:i] {
				if d := a.Position.Dist(b.Position); d < 0.49 {
					t.Fatalf("two agents are %g apart", d)
				}
			}
		}
	}
	if !slices.Equal(one.Agents, three.Agents) {
		t.Error("the result depends on the number of threads")
	}
	progress := 0.0
	for i, a := range one.Agents {
		progress += a.Position.Sub(start.Agents[i].Position).Dot(a.Preferred) / 64
	}
	if progress < 7 {
		t.Errorf("agents made %g m of a possible 10", progress)
	}
}

func BenchmarkStep(b *testing.B) {
	for _, agents := range []int{1000, 10000} {
		b.Run(fmt.Sprint(agents), func(b *testing.B) {
			c := newCrowd(agents)
			start := slices.Clone(c.Agents)
			for n := 0; b.Loop(); n++ {
				if n%50 == 0 {
					copy(c.Agents, start)
				}
				c.Step(0.1, 1)
			}
		})
	}
}
