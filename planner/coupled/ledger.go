package coupled

// ledger estimates, for each step, tag and feature, the mean of a few numbers.
//
// Old samples fade, because the policies change. A cell with few samples leans
// on an additive guess: the mean of its feature over all tags, plus what its
// tag adds for the first agent's state.
type ledger struct {
	*optics
	tags, width int
	memory      float32     // the most samples that a cell carries over
	counts      [][]float32 // [step][tag*features+feature]
	sums, means [][]float32 // [step][(tag*features+feature)*width+k]
	margins     []float32
	critics     []int // those that write to it, unless it holds advantages
}

const (
	fading    = 0.9 // of a sample's weight, per round
	guessPull = 2   // the weight of a guess, in samples

	// Advantages are taken afresh wherever runs are plenty, since prices move them.
	advantageMemory = 20
	valueMemory     = 200

	// faded is the weight below which a sample is dropped, well before its
	// sum would slow the arithmetic by being subnormal.
	faded = 1e-6
)

func newLedger(o *optics, tags, width, steps int, memory float32) *ledger {
	l := &ledger{optics: o, tags: tags, width: width, memory: memory}
	for range steps {
		l.counts = append(l.counts, make([]float32, tags*len(o.sights)))
		l.sums = append(l.sums, make([]float32, tags*len(o.sights)*width))
		l.means = append(l.means, make([]float32, tags*len(o.sights)*width))
	}
	l.margins = make([]float32, (len(o.sights)+(tags+1)*o.sizes[0]+tags+1)*(width+1))
	return l
}

// fade makes way for a round's samples at a step.
func (l *ledger) fade(step int) {
	for cell, count := range l.counts[step] {
		if count == 0 {
			continue
		}
		keep := min(fading, l.memory/count)
		if count < faded {
			keep = 0
		}
		l.counts[step][cell] *= keep
		for k := range l.width {
			l.sums[step][cell*l.width+k] *= keep
		}
	}
}

// margin returns the n-th total over cells: its sums, and then its count.
func (l *ledger) margin(n int) []float32 { return l.margins[n*(l.width+1):][:l.width+1] }

func (l *ledger) byFeature(feature int) []float32 { return l.margin(feature) }

// byState and byTag take the tag l.tags for all tags together.
func (l *ledger) byState(tag, state int) []float32 {
	return l.margin(len(l.sights) + tag*l.sizes[0] + state)
}

func (l *ledger) byTag(tag int) []float32 {
	return l.margin(len(l.sights) + (l.tags+1)*l.sizes[0] + tag)
}

// settle works out the means at a step from its samples.
func (l *ledger) settle(step int) {
	features, counts, sums := len(l.sights), l.counts[step], l.sums[step]
	clear(l.margins)
	for cell, count := range counts {
		if count > 0 {
			tag, own := cell/features, l.own(cell%features)
			for _, m := range [...][]float32{l.byFeature(cell % features), l.byState(tag, own), l.byState(l.tags, own), l.byTag(tag), l.byTag(l.tags)} {
				for k, sum := range sums[cell*l.width:][:l.width] {
					m[k] += sum
				}
				m[l.width] += count
			}
		}
	}
	l.settleMargins()
	for feature := range features {
		own := l.own(feature)
		ofFeature, ofState := l.byFeature(feature), l.byState(l.tags, own)
		for tag := range l.tags {
			cell, ofBoth := tag*features+feature, l.byState(tag, own)
			for k := range l.width {
				guess := ofFeature[k] + ofBoth[k] - ofState[k]
				l.means[step][cell*l.width+k] = (sums[cell*l.width+k] + guessPull*guess) / (counts[cell] + guessPull)
			}
		}
	}
}

// settleMargins turns the totals into means, each leaning on the coarser ones.
// Choices differ from state to state, so advantages do not lean across states.
func (l *ledger) settleMargins() {
	lean := func(m []float32, k int, guess float32) { m[k] = (m[k] + guessPull*guess) / (m[l.width] + guessPull) }
	all := l.byTag(l.tags)
	for k := range l.width {
		all[k] /= max(all[l.width], faded)
		for tag := range l.tags {
			lean(l.byTag(tag), k, all[k])
		}
		for tag := 0; tag <= l.tags && l.width > 1; tag++ {
			l.byTag(tag)[k] = 0
		}
		for state := range l.sizes[0] {
			lean(l.byState(l.tags, state), k, all[k])
			for tag := range l.tags {
				lean(l.byState(tag, state), k, l.byState(l.tags, state)[k]+l.byTag(tag)[k]-all[k])
			}
		}
		for feature := range l.sights {
			lean(l.byFeature(feature), k, l.byState(l.tags, l.own(feature))[k])
		}
	}
}
