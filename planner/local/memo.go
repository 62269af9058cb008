package local

import "sync"

// memo remembers recent results by a hash of what they depend on. It keeps two
// generations, so that its memory is bounded and what is in use survives.
type memo[T interface{ weight() int }] struct {
	mutex      sync.Mutex
	young, old map[uint64]T
	held       int // the weight of the young
}

// generation is the weight of one generation, in nodes of a behaviour. With its
// views a node takes a few hundred bytes.
const generation = 1 << 15

func (r response) weight() int { return r.behaviour.weight() }
func (measured) weight() int   { return 1 }

func (b *behaviour) weight() (nodes int) {
	for _, layer := range b.chain {
		nodes += len(layer)
	}
	return nodes
}

func (m *memo[T]) get(key uint64, compute func() T) T {
	m.mutex.Lock()
	value, ok := m.young[key]
	if ok {
		m.mutex.Unlock()
		return value
	}
	value, ok = m.old[key]
	m.mutex.Unlock()
	if !ok {
		value = compute()
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.young == nil || m.held >= generation {
		m.young, m.old, m.held = map[uint64]T{}, m.young, 0
	}
	m.young[key], m.held = value, m.held+value.weight()
	return value
}
