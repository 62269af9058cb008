package logic

import (
	"slices"
	"strings"

	"muster/planner/input"
)

// Limits on a formula's text, far above what a person writes. They bound the
// depth of every recursion over a parsed formula.
const (
	maxText     = 1 << 16
	maxNesting  = 200
	maxOperands = 5000
	maxWhole    = 1_000_000 // an interval's end, or a count
)

// The spellings of the operators. The first is the one that is printed.
var (
	impliesSigns = []string{"->", "implies", "=>", "→", "⇒", "⟶", "⟹"}
	orSigns      = []string{"|", "or", "||", "∨", "⋁"}
	andSigns     = []string{"&", "and", "&&", "∧", "⋀"}
	untilSigns   = []string{"U", "until"}
	notSigns     = []string{"!", "not", "¬", "~"}
	nextSigns    = []string{"X", "next", "○", "◯"}
	someSigns    = []string{"F", "eventually", "◇", "◊", "♢", "⋄"}
	everySigns   = []string{"G", "always", "□", "◻", "☐", "⬜"}
	existsSigns  = []string{"exists", "∃"}
	trueSigns    = []string{"true", "⊤"}
	falseSigns   = []string{"false", "⊥"}

	infixSigns  = slices.Concat(impliesSigns, orSigns, andSigns, untilSigns)
	prefixSigns = slices.Concat(notSigns, nextSigns, someSigns, everySigns, existsSigns)
	allSigns    = slices.Concat(infixSigns, prefixSigns, trueSigns, falseSigns)
)

var relations = map[string]Relation{
	"<": Less, "<=": AtMost, "≤": AtMost, "⩽": AtMost, "==": Equal, "=": Equal,
	"!=": NotEqual, "≠": NotEqual, ">=": AtLeast, "≥": AtLeast, "⩾": AtLeast, ">": Greater,
}

// Parse reads a formula. From loosest to tightest, the operators are
//
//	p -> q          groups to the right
//	p | q
//	p & q
//	p U[a,b] q      groups to the right
//	!p   X p   F[a,b] p   G[a,b] p   exists N [c1][c2] p
//
// over true, false, labels, and comparisons such as heat >= 5. An interval may
// be left out, and <=b stands for [0,b]. Operators may be written as words
// (always) or symbols (□), in any letter case. A name that has spaces or is an
// operator goes in quotes.
func Parse(text string) (*Formula, error) {
	p := &parser{}
	if err := p.scan(text); err != nil {
		return nil, err
	}
	f := p.implication()
	if p.peek(0).kind != endToken {
		p.failTrailing()
	}
	if p.err != nil {
		return nil, p.err
	}
	return f, nil
}

// parser descends the grammar. After an error it sees only the end of the
// text, so every rule returns at once.
type parser struct {
	scanner
	depth, operands int
}

func (p *parser) implication() *Formula {
	left := p.chain(OpOr, orSigns, func() *Formula { return p.chain(OpAnd, andSigns, p.until) })
	if p.take(impliesSigns...) {
		return &Formula{Op: OpImplies, Left: left, Right: p.nested(p.implication)}
	}
	return left
}

func (p *parser) chain(op Op, signs []string, operand func() *Formula) *Formula {
	left := operand()
	for p.take(signs...) {
		left = &Formula{Op: op, Left: left, Right: operand()}
	}
	return left
}

func (p *parser) until() *Formula {
	left := p.unary()
	if !p.take(untilSigns...) {
		return left
	}
	f := &Formula{Op: OpUntil, Left: left}
	f.From, f.To = p.interval()
	f.Right = p.nested(p.until)
	return f
}

func (p *parser) nested(rule func() *Formula) *Formula {
	if p.depth++; p.depth > maxNesting {
		p.fail("the formula is nested more than %d deep", maxNesting)
		return nil
	}
	defer func() { p.depth-- }()
	return rule()
}

func (p *parser) unary() *Formula {
	if p.take("(") {
		f := p.nested(p.implication)
		if !p.take(")") {
			p.expected(`")"`)
		}
		return f
	}
	if !p.atPrefix() {
		return p.atom()
	}
	f := &Formula{}
	switch {
	case p.take(notSigns...):
		f.Op = OpNot
	case p.take(nextSigns...):
		f.Op = OpNext
	case p.take(someSigns...):
		f.Op = OpEventually
		f.From, f.To = p.interval()
	case p.take(everySigns...):
		f.Op = OpAlways
		f.From, f.To = p.interval()
	case p.take(existsSigns...):
		f.Op = OpExists
		p.take("^", ">=", "≥")
		f.Count, f.Hops = p.whole("the number of neighbours, as in exists 1 green"), p.hops()
	}
	f.Left = p.nested(p.unary)
	return f
}

// atPrefix reports whether the next token is a prefix operator. A word such as
// g or Next may also name a label or a value, so what follows it decides.
func (p *parser) atPrefix() bool {
	t := p.peek(0)
	switch {
	case !t.is(prefixSigns...):
		return false
	case t.kind == signToken || len(t.text) > 1 && slices.Contains(prefixSigns, t.text):
		return true
	case p.peek(1).is("<=", "≤") && p.peek(2).kind == numberToken:
		return p.atOperand(3)
	}
	return p.peek(1).is("[", "^") || p.atOperand(1)
}

// atOperand reports whether a formula starts at the token so far ahead.
func (p *parser) atOperand(ahead int) bool {
	switch t := p.peek(ahead); {
	case t.is(infixSigns...): // "g u r" is an until, but "F u" has a label
		after := p.peek(ahead + 1)
		_, compared := relations[after.text]
		return t.kind == wordToken && !slices.Contains(infixSigns, t.text) &&
			(after.kind == endToken || after.is(")") || after.is(infixSigns...) || compared)
	case t.kind == signToken:
		return t.is("(") || t.is(allSigns...)
	default:
		return t.kind != endToken
	}
}

func (p *parser) atom() *Formula {
	if p.operands++; p.operands > maxOperands {
		p.fail("the formula has more than %d operands", maxOperands)
	}
	switch {
	case p.take(trueSigns...):
		return &Formula{Op: OpTrue}
	case p.take(falseSigns...):
		return &Formula{Op: OpFalse}
	case p.atRelation(1):
		return &Formula{Op: OpValue, Test: p.test()}
	}
	return &Formula{Op: OpLabel, Name: p.name("a label or a formula")}
}

func (p *parser) atRelation(ahead int) bool {
	t := p.peek(ahead)
	return t.kind == signToken && relations[t.text] != ""
}

func (p *parser) name(what string) string {
	t := p.peek(0)
	reserved := t.kind == wordToken && len(t.text) > 1 && slices.Contains(infixSigns, t.text)
	if t.kind == endToken || t.kind == signToken || reserved || t.text == "" {
		p.expected(what)
		return ""
	}
	p.advance()
	return input.Fold(t.text)
}

func (p *parser) test() Test {
	test := Test{Name: p.name(`"any" or a comparison such as moves <= 4`)}
	if !p.atRelation(0) {
		p.expected("one of < <= == != >= >")
		return test
	}
	test.Relation = relations[p.advance().text]
	if p.peek(0).kind != numberToken {
		p.expected("a number")
		return test
	}
	text := p.peek(0).text
	if p.peek(1).is(",") && p.peek(2).kind == numberToken {
		text += "," + p.peek(2).text
	}
	bound, err := input.Number(text)
	if err != nil {
		p.fail("%v", err)
	}
	p.advance()
	test.Bound = bound
	return test
}

func (p *parser) hops() []Test {
	var hops []Test
	for p.take("[") {
		if len(hops) == maxNesting {
			p.fail("more than %d hops", maxNesting)
		}
		if !p.atRelation(1) && p.take("any", "true", "⊤") {
			hops = append(hops, Test{})
		} else {
			hops = append(hops, p.test())
		}
		if !p.take("]") {
			p.expected(`"]"`)
		}
	}
	if hops == nil {
		return []Test{{}}
	}
	return hops
}

func (p *parser) interval() (from, to int) {
	if p.take("<=", "≤") {
		return 0, p.whole("the last step")
	}
	if !p.take("[") {
		return 0, Unbounded
	}
	from = p.whole("the interval's first step")
	if !p.take(",", ";") {
		p.expected(`"," as in [0,5]`)
	}
	if to = p.whole("the interval's last step"); to < from {
		p.fail("the interval [%d,%d] is empty; did you mean [%d,%d]?", from, to, to, from)
	}
	if !p.take("]") {
		p.expected(`"]"`)
	}
	return from, to
}

func (p *parser) whole(what string) int {
	t := p.peek(0)
	if t.kind != numberToken {
		p.expected(what)
		return 0
	}
	n, err := input.Integer(t.text)
	if err != nil || n < 0 || n > maxWhole {
		p.fail("expected a whole number from 0 to %d, found %s", maxWhole, input.Quote(t.text))
		return 0
	}
	p.advance()
	return n
}

// failTrailing reports text after a whole formula. The usual cause is a prefix
// operator that was not recognised and so was read as a label.
func (p *parser) failTrailing() {
	before := p.tokens[p.next-1]
	if before.kind == wordToken && len(before.text) > 1 {
		meant := input.Nearest(before.text, []string{"always", "eventually", "exists", "next"})
		if strings.Trim(before.text, "FGX") == "" {
			meant = strings.Join(strings.Split(before.text, ""), " ")
		}
		if meant != "" {
			p.next--
			p.fail("%s is not an operator; did you mean %q?", input.Quote(before.text), meant)
		}
	}
	if p.peek(0).is(")") {
		p.fail(`")" closes nothing`)
	}
	p.expected("one of & | -> U, or the end")
}
