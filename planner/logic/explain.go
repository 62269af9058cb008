package logic

import (
	"fmt"
	"strconv"
	"strings"
)

// Explain reads f back in plain words, as it is read at an agent ("it") at step
// 0. Parts that do not fit one clause go on lines of their own, indented under
// what governs them.
func (f *Formula) Explain() string { return strings.Join(f.explain(true), "\n") }

// explain returns the lines for f. At the start, no temporal operator is above
// f, so its steps can be named by number.
func (f *Formula) explain(atStart bool) []string {
	switch f.Op {
	case OpNot:
		if f.Left.Op == OpEventually {
			return governed("at no step "+f.Left.span(atStart), f.Left.Left.explain(false))
		}
		if !f.stateTest() {
			return governed("it is not true that", f.Left.explain(atStart))
		}
	case OpAnd:
		return f.explainJunction("and", "all of these hold:", atStart)
	case OpOr:
		return f.explainJunction("or", "at least one of these holds:", atStart)
	case OpImplies:
		return append(governed("if", f.Left.explain(atStart)), governed("then", f.Right.explain(atStart))...)
	case OpNext:
		return governed("at the next step", f.Left.explain(false))
	case OpEventually:
		return governed("at some step "+f.span(atStart), f.Left.explain(false))
	case OpAlways:
		return governed("at every step "+f.span(atStart), f.Left.explain(false))
	case OpUntil:
		return append(governed("at some step "+f.span(atStart), f.Right.explain(false)),
			governed("and at every step before that, from "+pick(atStart, "step 0", "now")+" on", f.Left.explain(false))...)
	case OpExists:
		if f.Left.stateTest() {
			return []string{f.counted() + " " + f.Left.predicate(f.Count != 1, false)}
		}
		return governed("for "+f.counted(), f.Left.explain(atStart))
	}
	return []string{"it " + f.predicate(false, false)}
}

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

// governed puts a body after its heading if it is short, and else under it.
func governed(heading string, body []string) []string {
	const width = 72
	if len(body) == 1 && len(heading)+len(body[0]) < width {
		joiner := pick(heading == "if" || heading == "then" || strings.HasSuffix(heading, "true that"), " ", ", ")
		return []string{heading + joiner + body[0]}
	}
	lines := []string{heading + ":"}
	for _, line := range body {
		lines = append(lines, "  "+line)
	}
	return lines
}

func (f *Formula) explainJunction(word, heading string, atStart bool) []string {
	lines, simple := []string{heading}, true
	var predicates []string
	for _, operand := range f.operands(f.Op, nil) {
		if simple = simple && operand.stateTest(); simple {
			predicates = append(predicates, operand.predicate(false, false))
		}
		for k, line := range operand.explain(atStart) {
			lines = append(lines, pick(k == 0, "- ", "  ")+line)
		}
	}
	if simple {
		return []string{"it " + strings.Join(predicates, " "+word+" ")}
	}
	return lines
}

// operands appends the operands of a chain of one operator.
func (f *Formula) operands(op Op, list []*Formula) []*Formula {
	if f.Op != op {
		return append(list, f)
	}
	return f.Right.operands(op, f.Left.operands(op, list))
}

// stateTest reports whether f is an atom or a negated one.
func (f *Formula) stateTest() bool {
	return f.Op <= OpValue || f.Op == OpNot && f.Left.Op <= OpValue
}

// predicate words a state test, for one subject or several.
func (f *Formula) predicate(several, negated bool) string {
	is := pick(several, "are ", "is ")
	switch f.Op {
	case OpNot:
		return f.Left.predicate(several, true)
	case OpLabel:
		return is + pick(negated, "not ", "") + "labelled " + f.Name
	case OpValue:
		has := pick(negated, pick(several, "do not have ", "does not have "), pick(several, "have ", "has "))
		return has + f.Test.Name + " " + f.Test.amount()
	}
	return is + pick((f.Op == OpTrue) != negated, "in any state (always true)", "in no state (never true)")
}

func (t Test) amount() string {
	words := map[Relation]string{
		Less: "less than", AtMost: "at most", Equal: "exactly", NotEqual: "other than", AtLeast: "at least", Greater: "more than",
	}
	return words[t.Relation] + " " + strconv.FormatFloat(t.Bound, 'f', -1, 64)
}

// span words the steps that a temporal operator ranges over.
func (f *Formula) span(atStart bool) string {
	if f.To == Unbounded {
		end := "the end"
		if margin := f.operandHorizon(); margin > 0 {
			end = steps(margin) + " before the end"
		}
		return "from " + pick(atStart, "0", "now") + " to " + end
	}
	switch {
	case atStart:
		return fmt.Sprintf("from %d to %d", f.From, f.To)
	case f.From == 0:
		return "from now to " + steps(f.To) + " later"
	}
	return fmt.Sprintf("from %d to %s later", f.From, steps(f.To))
}

func steps(n int) string { return strconv.Itoa(n) + pick(n == 1, " step", " steps") }

// counted words the agents that an exists counts.
func (f *Formula) counted() string {
	if len(f.Hops) == 1 {
		return fmt.Sprintf("at least %d of its neighbours%s", f.Count, f.Hops[0].reach())
	}
	hops := make([]string, len(f.Hops))
	for k, hop := range f.Hops {
		hops[k] = "a neighbour" + hop.reach()
	}
	return fmt.Sprintf("at least %d of the agents reached by going to %s (itself included, if so reached)",
		f.Count, strings.Join(hops, ", then to "))
}

// reach words an edge condition.
func (t Test) reach() string {
	switch t.Name {
	case "":
		return ""
	case "moves":
		return " " + t.amount() + pick(t.Bound == 1, " move away", " moves away")
	case "dist":
		return " " + t.amount() + " m away"
	}
	return " over an edge with " + t.Name + " " + t.amount()
}
