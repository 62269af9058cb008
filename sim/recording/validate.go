package recording

import (
	"errors"
	"fmt"
	"slices"
)

// Limits, far above real use, that bound what reading a recording can cost.
const (
	maxBytes  = 1 << 30  // in a recording
	maxLine   = 32 << 20 // bytes in a record
	maxValues = 2 << 20  // JSON values in a record, which is what decoding it costs
	maxCount  = 1 << 24  // steps, rows or columns
	maxTime   = 1e9      // seconds
)

// sequence checks each record against those before it, so that whoever shows
// a recording can follow every index in it.
type sequence struct {
	plan *Plan
	time float64
	step int
}

func (s *sequence) add(r *Record) error {
	if !(r.Time >= s.time && r.Time <= maxTime) {
		return fmt.Errorf("the time %g cannot follow %g", r.Time, s.time)
	}
	var err error
	switch {
	case r.kinds() > 1:
		err = errors.New("a record holds more than one event")
	case r.Plan != nil:
		err = r.Plan.validate()
	case s.plan == nil:
		err = errors.New("the first record must be a plan")
	case r.Step != nil:
		err = r.Step.validate(s.plan, s.step)
	case r.Poses != nil && len(r.Poses) != poseSize*len(s.plan.Agents):
		err = fmt.Errorf("%d pose values for %d agents", len(r.Poses), len(s.plan.Agents))
	}
	if err != nil {
		return err
	}
	s.time = r.Time
	if r.Plan != nil {
		s.plan = r.Plan
	}
	if r.Step != nil {
		s.step = r.Step.Number
	}
	return nil
}

func (r *Record) kinds() (n int) {
	for _, set := range [...]bool{r.Plan != nil, r.Step != nil, r.Poses != nil, r.Answer != nil, r.End != nil} {
		if set {
			n++
		}
	}
	return n
}

func (p *Plan) validate() error {
	switch {
	case len(p.Agents) == 0 || len(p.States) == 0:
		return errors.New("the plan has no agents or no states")
	case outside(p.LastStep, maxCount) || outside(p.FirstStep, p.LastStep+1):
		return fmt.Errorf("the plan runs from step %d to step %d", p.FirstStep, p.LastStep)
	case !(p.StepSeconds > 0 && p.StepSeconds <= maxTime):
		return fmt.Errorf("a step lasts %g seconds", p.StepSeconds)
	case !(p.Radius >= 0 && p.Radius <= maxMetres):
		return fmt.Errorf("a robot's radius is %g", p.Radius)
	}
	for _, e := range p.Edges {
		if outside(e[0], len(p.Agents)) || outside(e[1], len(p.Agents)) {
			return fmt.Errorf("the edge %v names an agent that the plan lacks", e)
		}
	}
	for k, c := range p.Checks {
		if outside(c.Task, len(p.Tasks)) || outside(c.Agent, len(p.Agents)) {
			return fmt.Errorf("check %d names a task or an agent that the plan lacks", k)
		}
	}
	return p.validateMap()
}

func (p *Plan) validateMap() error {
	m := p.Map
	if m == nil {
		m = &Map{}
	} else if !(m.Cell > 0 && m.Cell <= maxMetres) || outside(m.Rows-1, maxCount) || outside(m.Cols-1, maxCount) {
		return fmt.Errorf("the map has %d by %d areas of %g m", m.Rows, m.Cols, m.Cell)
	}
	for k, s := range p.States {
		if s.At != nil && (outside(s.At[0], m.Rows) || outside(s.At[1], m.Cols)) {
			return fmt.Errorf("state %d lies outside the map", k)
		}
	}
	for k, corners := range m.Obstacles {
		if len(corners) < 3 || slices.ContainsFunc(corners, func(c [2]float64) bool { return !onEarth(c[0], c[1]) }) {
			return fmt.Errorf("obstacle %d is not a polygon", k)
		}
	}
	return nil
}

func (s *Step) validate(p *Plan, lowest int) error {
	if s.Number < max(lowest, p.FirstStep) || s.Number > p.LastStep {
		return fmt.Errorf("step %d is out of order", s.Number)
	}
	if len(s.Agents) != len(p.Agents) || len(s.Checks) != len(p.Checks) {
		return fmt.Errorf("step %d has %d agents and %d checks, and its plan has %d and %d",
			s.Number, len(s.Agents), len(s.Checks), len(p.Agents), len(p.Checks))
	}
	for k, r := range s.Rules {
		if outside(r.State, len(p.States)) || len(r.Do) == 0 {
			return fmt.Errorf("rule %d of step %d has no state or no action", k, s.Number)
		}
	}
	for k, m := range s.Agents {
		if m.State != Unknown && outside(m.State, len(p.States)) ||
			anyOutside(m.Route, len(p.States)) || anyOutside(m.Rules, len(s.Rules)) {
			return fmt.Errorf("agent %d names a state or a rule that step %d lacks", k, s.Number)
		}
	}
	return nil
}

func outside(index, n int) bool { return index < 0 || index >= n }

func anyOutside(indexes []int, n int) bool {
	return slices.ContainsFunc(indexes, func(k int) bool { return outside(k, n) })
}

// checkSize refuses a line that would be costly to decode, or that takes the
// recording, of which it is the end, past its limit.
func checkSize(line []byte, total int) error {
	switch {
	case total > maxBytes:
		return fmt.Errorf("the recording is larger than %d MiB", maxBytes>>20)
	case len(line) > maxLine:
		return fmt.Errorf("the record is larger than %d MiB", maxLine>>20)
	case len(line) > maxValues && countValues(line) > maxValues:
		return fmt.Errorf("the record holds more than %d values", maxValues)
	}
	return nil
}

// countValues counts the commas and opening brackets of a JSON text.
func countValues(text []byte) (n int) {
	quoted := false
	for k := 0; k < len(text); k++ {
		switch c := text[k]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			k++
		case !quoted && (c == ',' || c == '[' || c == '{'):
			n++
		}
	}
	return n
}
