package logic

import (
	"fmt"
	"strconv"
	"strings"
)

// How tightly each kind of operator binds.
const (
	bindsImplies = iota
	bindsOr
	bindsAnd
	bindsUntil
	bindsPrefix
)

// String returns f in the syntax that [Parse] reads back to an equal formula,
// with no more parentheses than that needs.
func (f *Formula) String() string {
	var b strings.Builder
	f.print(&b, bindsImplies)
	return b.String()
}

// print writes f, in parentheses if it binds less tightly than least.
func (f *Formula) print(b *strings.Builder, least int) {
	infix := func(sign string, binds, left, right int) {
		if binds < least {
			b.WriteByte('(')
			defer b.WriteByte(')')
		}
		f.Left.print(b, left)
		b.WriteString(" " + sign + " ")
		f.Right.print(b, right)
	}
	prefix := func(sign string) {
		b.WriteString(sign)
		f.Left.print(b, bindsPrefix)
	}
	switch f.Op {
	case OpFalse:
		b.WriteString("false")
	case OpTrue:
		b.WriteString("true")
	case OpLabel:
		b.WriteString(printName(f.Name))
	case OpValue:
		b.WriteString(f.Test.String())
	case OpImplies:
		infix("->", bindsImplies, bindsOr, bindsImplies)
	case OpOr:
		infix("|", bindsOr, bindsOr, bindsAnd)
	case OpAnd:
		infix("&", bindsAnd, bindsAnd, bindsUntil)
	case OpUntil:
		infix("U"+f.printInterval(), bindsUntil, bindsPrefix, bindsUntil)
	case OpNot:
		prefix("!")
	case OpNext:
		prefix("X ")
	case OpEventually:
		prefix("F" + f.printInterval() + " ")
	case OpAlways:
		prefix("G" + f.printInterval() + " ")
	case OpExists:
		prefix(fmt.Sprintf("exists %d %s", f.Count, f.printHops()))
	}
}

func (f *Formula) printInterval() string {
	if f.To == Unbounded {
		return ""
	}
	return fmt.Sprintf("[%d,%d]", f.From, f.To)
}

func (f *Formula) printHops() string {
	if len(f.Hops) == 1 && f.Hops[0].Any() {
		return ""
	}
	var b strings.Builder
	for _, hop := range f.Hops {
		b.WriteString("[" + hop.String() + "]")
	}
	return b.String() + " "
}

// String returns the comparison as it is written, or "any".
func (t Test) String() string {
	if t.Any() {
		return "any"
	}
	return fmt.Sprintf("%s %s %s", printName(t.Name), t.Relation, strconv.FormatFloat(t.Bound, 'f', -1, 64))
}

// printName quotes a name that would otherwise be read as something else.
func printName(name string) string {
	s := &scanner{}
	if s.scan(name) == nil && len(s.tokens) == 1 {
		if t := s.tokens[0]; t.text == name && t.kind != signToken && !t.is(allSigns...) {
			return name
		}
	}
	for _, open := range "\"'`“‘„«" {
		if closing := closingQuotes[open]; !strings.ContainsRune(name, closing) {
			return string(open) + name + string(closing)
		}
	}
	return strconv.Quote(name)
}
