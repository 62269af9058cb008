package orca

import (
	"sync"

	"muster/planner/motion/geom"
)

// Agent is a disc that can take any velocity up to the crowd's top speed.
type Agent struct{ Position, Velocity, Preferred geom.Vec }

// Crowd is ORCA as the paper has it: like agents on an open plane, all choosing
// at once and sharing the avoiding equally.
type Crowd struct {
	Agents []Agent

	Radius       float64
	MaxSpeed     float64
	Horizon      float64 // seconds for which a velocity must be free of collision
	Sight        float64 // an agent heeds others whose centres are closer than this,
	MaxNeighbors int     // and of those only so many, the nearest

	grid      geom.Grid
	positions []geom.Vec
	chosen    []geom.Vec
}

// Step gives every agent its new velocity and moves it for dt seconds. The
// result is the same for any number of threads.
func (c *Crowd) Step(dt float64, threads int) {
	c.positions, c.chosen = c.positions[:0], c.chosen[:0]
	for i := range c.Agents {
		c.positions, c.chosen = append(c.positions, c.Agents[i].Position), append(c.chosen, geom.Vec{})
	}
	c.grid.Build(c.positions, c.Sight/2)

	threads = max(threads, 1)
	var others sync.WaitGroup
	for t := 1; t < threads; t++ {
		others.Go(func() { c.choose(t*len(c.Agents)/threads, (t+1)*len(c.Agents)/threads, dt) })
	}
	c.choose(0, len(c.Agents)/threads, dt)
	others.Wait()

	for i, v := range c.chosen {
		a := &c.Agents[i]
		a.Velocity, a.Position = v, a.Position.Add(v.Scale(dt))
	}
}

// choose finds the new velocities of the agents from first up to end.
func (c *Crowd) choose(first, end int, dt float64) {
	var solver Solver
	var hits []geom.Hit
	var planes []HalfPlane
	for i := first; i < end; i++ {
		a := &c.Agents[i]
		// One more than the neighbours, since the agent finds itself.
		hits = c.grid.Nearest(hits, a.Position, c.Sight, c.MaxNeighbors+1)
		planes = planes[:0]
		for _, hit := range hits {
			if other := &c.Agents[hit.Index]; other != a {
				e := Encounter{other.Position.Sub(a.Position), other.Velocity, 2 * c.Radius, 0.5}
				planes = append(planes, Avoid(a.Velocity, e, c.Horizon, dt))
			}
		}
		c.chosen[i] = solver.Solve(planes, 0, c.MaxSpeed, a.Preferred)
	}
}
