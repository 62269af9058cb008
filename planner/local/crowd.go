package local

import "muster/planner/internal/index"

// crowd is the distribution, at one step, over the nodes of the other agents in
// a check's scope. It is kept small by dropping and resampling unlikely
// entries, which only blurs the search: risks are worked out elsewhere.
type crowd struct {
	views []*view // by slot; nil where the agent is not in the crowd
	floor float64 // entries below this are dropped
	most  int     // more entries than this are resampled

	mass  []float64
	nodes []int32 // [entry*len(views)+slot]
	keys  []uint64

	// links is the linear map from the entries before the last move to these.
	links []link

	oldMass, scales []float64
	oldNodes        []int32
	oldKeys         []uint64
	places          []int32
	positions       index.Index
}

type link struct {
	from, to int32
	p        float64
}

func (c *crowd) reset(views []*view, floor float64, most int) {
	c.views, c.floor, c.most = views, floor, most
	c.mass, c.keys, c.nodes = append(c.mass[:0], 1), append(c.keys[:0], 0), zeroed(c.nodes, len(views))
}

// state returns the state of one slot's agent in an entry.
func (c *crowd) state(step, entry, slot int) int {
	return c.views[slot].chain[step][c.nodes[entry*len(c.views)+slot]].State
}

// move takes one slot's agent from a step to the next, and reports whether
// that changed the entries. If it did, links says how.
func (c *crowd) move(step, slot int) bool {
	if c.views[slot] == nil {
		return false
	}
	layer, width := c.views[slot].chain[step], len(c.views)
	if len(layer) == 1 && len(layer[0].Arcs) == 1 {
		return false
	}
	c.mass, c.oldMass = c.oldMass[:0], c.mass
	c.nodes, c.oldNodes = c.oldNodes[:0], c.nodes
	c.keys, c.oldKeys = c.oldKeys[:0], c.keys
	c.links = c.links[:0]
	c.positions.Reset(2 * len(c.oldMass))
	digit := index.Mix(0, uint64(slot)) | 1 // a key is the sum of each node times its slot's digit
	for from, mass := range c.oldMass {
		tuple := c.oldNodes[from*width:][:width]
		for _, arc := range layer[tuple[slot]].Arcs {
			key := c.oldKeys[from] + digit*uint64(arc.To-int(tuple[slot]))
			to, fresh := c.positions.Number(key)
			if fresh {
				c.mass, c.keys, c.nodes = append(c.mass, 0), append(c.keys, key), append(c.nodes, tuple...)
				c.nodes[int(to)*width+slot] = int32(arc.To)
			}
			c.mass[to] += mass * arc.P
			c.links = append(c.links, link{int32(from), to, arc.P})
		}
	}
	c.thin()
	return true
}

// thin drops the entries below the floor. If too many are left, it keeps the
// lighter ones in proportion to their mass and gives each survivor the mass of
// those it stands for (systematic resampling), which loses nothing on average.
func (c *crowd) thin() {
	width, level, kept, owed := len(c.views), c.level(), 0, 0.5
	c.places, c.scales = resize(c.places, len(c.mass)), resize(c.scales, len(c.mass))
	for e, mass := range c.mass {
		c.places[e], c.scales[e] = -1, 1
		if mass < c.floor {
			continue
		}
		if mass < level {
			if owed += mass / level; owed < 1 {
				continue
			}
			owed, c.scales[e] = owed-1, level/mass
		}
		c.places[e], c.mass[kept], c.keys[kept] = int32(kept), mass*c.scales[e], c.keys[e]
		if kept != e {
			copy(c.nodes[kept*width:][:width], c.nodes[e*width:])
		}
		kept++
	}
	if kept == len(c.mass) && level == 0 {
		return
	}
	c.mass, c.keys, c.nodes = c.mass[:kept], c.keys[:kept], c.nodes[:kept*width]
	links := c.links[:0]
	for _, l := range c.links {
		if to := c.places[l.to]; to >= 0 {
			links = append(links, link{l.from, to, l.p * c.scales[l.to]})
		}
	}
	c.links = links
}

// level returns the mass below which entries are resampled so that about most
// are left, or 0 if they all fit.
func (c *crowd) level() (level float64) {
	if len(c.mass) <= c.most {
		return 0
	}
	heavy, light, count := 0, 0.0, 0
	for _, mass := range c.mass {
		if mass >= c.floor {
			light, count = light+mass, count+1
		}
	}
	for last := -1; count > c.most && heavy > last && heavy < c.most; {
		level, last = light/float64(c.most-heavy), heavy
		heavy, light = 0, 0
		for _, mass := range c.mass {
			if mass >= level {
				heavy++
			} else if mass >= c.floor {
				light += mass
			}
		}
	}
	return level
}
