package plan

import (
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"

	"muster/planner/mission"
	"muster/planner/policy"
)

// The policies of a plan file are one deflated string of unsigned varints:
//
//	policies  = for each agent: list(observed agent), body number, and a body if the number is new
//	body      = list(decision), then 0 list(rule), or 1 steps memories states and a decision per cell
//	decision  = next+1, list(action, bits of its probability in reversed byte order)
//	rule      = step+1, memory+1, decision, list(state seen)
//	list(x)   = length, then each x
//
// Agents that behave alike share a body, which keeps large fleets small.

var errPacked = errors.New("its policies do not fit its mission")

type packer []byte

func (b *packer) put(numbers ...int) {
	for _, n := range numbers {
		*b = binary.AppendUvarint(*b, uint64(n))
	}
}

func (b *packer) list(numbers []int) {
	b.put(len(numbers))
	b.put(numbers...)
}

func packPolicies(policies []*policy.Policy) []byte {
	var packed, body packer
	numbers := map[[sha256.Size]byte]int{}
	for _, p := range policies {
		body = body[:0]
		body.body(p)
		key := sha256.Sum256(body)
		packed.list(p.Observes)
		if number, known := numbers[key]; known {
			packed.put(number)
			continue
		}
		packed.put(len(numbers))
		numbers[key], packed = len(numbers), append(packed, body...)
	}
	return packed
}

func (b *packer) body(p *policy.Policy) {
	b.put(len(p.Decisions))
	for _, d := range p.Decisions {
		b.decision(d)
	}
	if t := p.Table; t != nil {
		b.put(1, t.Steps, t.Memories, t.States)
		for _, cell := range t.Cells {
			*b = binary.AppendUvarint(*b, uint64(cell))
		}
		return
	}
	b.put(0, len(p.Rules))
	for _, r := range p.Rules {
		b.put(r.Step+1, r.Memory+1, r.Decision)
		b.list(r.See)
	}
}

func (b *packer) decision(d policy.Decision) {
	b.put(d.Next+1, len(d.Do))
	for _, c := range d.Do {
		b.put(c.Action)
		*b = binary.AppendUvarint(*b, bits.ReverseBytes64(math.Float64bits(c.P)))
	}
}

// unpacker reads packed policies. Once it meets a fault it reads only zeros.
type unpacker struct {
	rest   []byte
	failed bool
}

func (u *unpacker) word() uint64 {
	x, size := binary.Uvarint(u.rest)
	if u.require(size > 0); u.failed {
		return 0
	}
	u.rest = u.rest[size:]
	return x
}

func (u *unpacker) require(ok bool) { u.failed = u.failed || !ok }

// below reads a number that must be less than limit.
func (u *unpacker) below(limit int) int {
	x := u.word()
	if u.require(x < uint64(limit)); u.failed {
		return 0
	}
	return int(x)
}

// length reads the length of a list, whose items take at least a byte each.
func (u *unpacker) length() int { return u.below(len(u.rest)) }

func (u *unpacker) list(limit int) []int {
	var numbers []int
	for n := u.length(); len(numbers) < n && !u.failed; {
		numbers = append(numbers, u.below(limit))
	}
	return numbers
}

func unpackPolicies(packed []byte, m *mission.Mission) ([]*policy.Policy, error) {
	u := &unpacker{rest: packed}
	policies := make([]*policy.Policy, len(m.Agents))
	var bodies []*policy.Policy
	for i := range policies {
		observes, number := u.list(len(m.Agents)), u.below(len(bodies)+1)
		if number == len(bodies) {
			bodies = append(bodies, u.body())
		}
		body := bodies[number]
		policies[i] = &policy.Policy{Observes: observes, Decisions: body.Decisions, Table: body.Table, Rules: body.Rules}
		if u.failed || !fits(m, i, policies[i]) {
			return nil, errPacked
		}
	}
	if len(u.rest) > 0 {
		return nil, errPacked
	}
	return policies, nil
}

func (u *unpacker) body() *policy.Policy {
	p := &policy.Policy{}
	for n := u.length(); len(p.Decisions) < n && !u.failed; {
		p.Decisions = append(p.Decisions, u.decision())
	}
	if u.below(2) == 1 {
		p.Table = u.table(len(p.Decisions))
		return p
	}
	for n := u.length(); len(p.Rules) < n && !u.failed; {
		p.Rules = append(p.Rules, policy.Rule{
			Step: u.below(math.MaxInt) - 1, Memory: u.below(math.MaxInt) - 1,
			Decision: u.below(len(p.Decisions)), See: u.list(math.MaxInt),
		})
	}
	return p
}

func (u *unpacker) decision() policy.Decision {
	const sumTolerance = 1e-6 // solvers leave shares that far from summing to 1
	d, sum := policy.Decision{Next: u.below(math.MaxInt) - 1}, 0.0
	for n := u.length(); len(d.Do) < n && !u.failed; {
		c := policy.Chance{Action: u.below(math.MaxInt), P: math.Float64frombits(bits.ReverseBytes64(u.word()))}
		u.require(c.P >= 0)
		d.Do, sum = append(d.Do, c), sum+c.P
	}
	u.require(math.Abs(sum-1) < sumTolerance)
	return d
}

func (u *unpacker) table(decisions int) *policy.Table {
	t := &policy.Table{Steps: u.length(), Memories: u.length(), States: u.length()}
	cells := float64(t.Steps) * float64(t.Memories) * float64(t.States)
	if u.require(cells > 0 && cells <= float64(len(u.rest))); u.failed {
		return nil
	}
	t.Cells = make([]int32, int(cells))
	for k := range t.Cells {
		t.Cells[k] = int32(u.below(decisions))
	}
	return t
}

// fits reports whether every state and action that p refers to exists.
func fits(m *mission.Mission, agent int, p *policy.Policy) bool {
	states := func(k int) int { return len(m.Agents[p.Observes[k]].Model.States) }
	for _, d := range p.Decisions {
		for _, c := range d.Do {
			if c.Action >= len(m.Agents[agent].Model.Actions) {
				return false
			}
		}
	}
	for _, r := range p.Rules {
		for k, state := range r.See {
			if len(r.See) != len(p.Observes) || state >= states(k) {
				return false
			}
		}
	}
	return p.Table == nil || len(p.Observes) == 1 && p.Table.States == states(0)
}

func deflate(packed []byte) []byte {
	var out bytes.Buffer
	// Neither the level nor a write to memory can fail.
	w, _ := flate.NewWriter(&out, flate.BestSpeed)
	_, _ = w.Write(packed)
	_ = w.Close()
	return out.Bytes()
}

// inflate cuts off what is past the size limit, which then fails to unpack.
func inflate(deflated []byte) ([]byte, error) {
	return io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(deflated)), MaxFileSize))
}
