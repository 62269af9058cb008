package logic

import (
	"fmt"
	"slices"
	"strings"
)

// Obligation says what the formula still asks once the given letters have been
// seen, in a mission whose last step is last. Steps are counted from the first
// letter and printed with offset added; name gives the agents' names.
func (g *Grounded) Obligation(seen []Letter, last, offset int, name func(agent int) string) string {
	o := obligations{unroll(g, last, knowledge(seen)), len(seen), offset, name}
	root := len(g.terms) - 1
	if o.at(root, 0) != unknown {
		return ""
	}
	return o.describe(root, 0).text
}

// truth is a value of Kleene's three-valued logic.
type truth uint8

const (
	unknown truth = iota
	isFalse
	isTrue
)

// knowledge is the algebra in which the steps not yet seen are unknown.
type knowledge []Letter

func (knowledge) exhausted() bool { return false }

func (knowledge) constant(value bool) truth {
	if value {
		return isTrue
	}
	return isFalse
}

func (seen knowledge) proposition(k, step int) truth {
	if step >= len(seen) {
		return unknown
	}
	return seen.constant(seen[step]>>k&1 == 1)
}

func (knowledge) choose(condition, yes, no truth) truth {
	switch {
	case condition == isTrue || yes == no:
		return yes
	case condition == isFalse:
		return no
	}
	return unknown
}

// obligations puts the undecided parts of a formula into words.
type obligations struct {
	*unroller[truth]
	now, offset int
	name        func(agent int) string
}

// phrase is some words; compound ones need brackets inside others.
type phrase struct {
	text     string
	compound bool
}

func (p phrase) bracketed() string {
	if p.compound {
		return "[" + p.text + "]"
	}
	return p.text
}

func joinPhrases(word string, parts []phrase) phrase {
	if parts = slices.Compact(parts); len(parts) == 1 {
		return parts[0]
	}
	texts := make([]string, len(parts))
	for i, p := range parts {
		texts[i] = p.bracketed()
	}
	return phrase{strings.Join(texts, word), true}
}

// open describes term k at a step if it is still undecided.
func (o obligations) open(k, step int) []phrase {
	if o.at(k, step) != unknown {
		return nil
	}
	return []phrase{o.describe(k, step)}
}

func (o obligations) describe(k, step int) phrase {
	t := &o.terms[k]
	if op := t.formula.Op; op >= OpNext && op <= OpAlways {
		return o.window(t, step)
	}
	if step >= o.now {
		return phrase{text: fmt.Sprintf("at step %d: %s", step+o.offset, t.formula)}
	}
	var parts []phrase
	for n, operand := range t.operands {
		for _, p := range o.open(operand, step) {
			if n == 0 && (t.formula.Op == OpNot || t.formula.Op == OpImplies) {
				p = phrase{text: "not [" + p.text + "]"}
			}
			parts = append(parts, p)
		}
	}
	switch t.formula.Op {
	case OpExists:
		return o.count(t, step)
	case OpUntil:
		from, to := t.formula.Window(step, o.last)
		return phrase{text: fmt.Sprintf("%s until, at some step from %d to %d: %s",
			t.formula.Left, max(from, o.now)+o.offset, max(to, o.now)+o.offset, t.formula.Right)}
	case OpAnd:
		return joinPhrases("; and ", parts)
	}
	return joinPhrases("; or ", parts)
}

func (o obligations) window(t *term, step int) phrase {
	word, amount := "; or ", "some"
	if t.formula.Op == OpAlways {
		word, amount = "; and ", "every"
	}
	from, to := t.formula.Window(step, o.last)
	var parts []phrase
	for ; from <= to && from < o.now; from++ {
		parts = append(parts, o.open(t.operands[0], from)...)
	}
	if from == to {
		parts = append(parts, o.open(t.operands[0], from)...)
	} else if from < to {
		parts = append(parts, phrase{text: fmt.Sprintf("at %s step from %d to %d: %s",
			amount, from+o.offset, to+o.offset, t.formula.Left)})
	}
	return joinPhrases(word, parts)
}

func (o obligations) count(t *term, step int) phrase {
	need := t.formula.Count
	var parts []phrase
	for n, operand := range t.operands {
		if t.guards[n] >= 0 && o.proposition(t.guards[n], step) == isFalse {
			continue
		}
		if o.at(operand, step) == isTrue {
			need--
		}
		for _, p := range o.open(operand, step) {
			parts = append(parts, phrase{text: o.name(o.terms[operand].agent) + " " + p.bracketed()})
		}
	}
	return phrase{fmt.Sprintf("%d of: %s", need, joinPhrases("; ", parts).text), true}
}
