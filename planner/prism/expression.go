package prism

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Expressions are text. Each can be the operand of &, | or ? as it stands, and
// constants are folded away.
const (
	yes = "true"
	no  = "false"
)

func and(operands ...string) string { return joined(operands, " & ", yes, no) }
func or(operands ...string) string  { return joined(operands, " | ", no, yes) }

func joined(operands []string, operator, neutral, decisive string) string {
	operands = without(operands, neutral)
	switch {
	case slices.Contains(operands, decisive):
		return decisive
	case len(operands) == 0:
		return neutral
	case len(operands) == 1:
		return operands[0]
	}
	return "(" + strings.Join(operands, operator) + ")"
}

func without(operands []string, unwanted string) []string {
	return slices.DeleteFunc(slices.Clone(operands), func(e string) bool { return e == unwanted })
}

// guard is [and] for a whole guard, which needs no brackets.
func guard(operands ...string) string { return strings.Join(without(operands, yes), " & ") }

// not brackets twice because PRISM binds ! more loosely than =, and Storm more tightly.
func not(e string) string {
	switch e {
	case yes:
		return no
	case no:
		return yes
	}
	return "(!(" + e + "))"
}

// count is the number of conditions that hold.
func count(conditions []string) string {
	var terms []string
	for _, e := range without(conditions, no) {
		terms = append(terms, "("+e+" ? 1 : 0)")
	}
	if len(terms) == 0 {
		return "0"
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

func atLeast(n int, conditions []string) string {
	possible := without(conditions, no)
	open := without(possible, yes)
	switch n -= len(possible) - len(open); {
	case n <= 0:
		return yes
	case n > len(open):
		return no
	case n == 1:
		return or(open...)
	case n == len(open):
		return and(open...)
	}
	return fmt.Sprintf("%s>=%d", count(open), n)
}

// among says that a variable has one of some values, given in ascending order.
func among(variable string, values []int) string {
	var runs []string
	for len(values) > 0 {
		n := 1
		for n < len(values) && values[n] == values[0]+n {
			n++
		}
		if n > 2 {
			runs = append(runs, fmt.Sprintf("(%s>=%d & %[1]s<=%[3]d)", variable, values[0], values[n-1]))
		} else {
			runs, n = append(runs, is(variable, values[0])), 1
		}
		values = values[n:]
	}
	return or(runs...)
}

func is(variable string, value int) string { return variable + "=" + strconv.Itoa(value) }

func set(variable string, value int) string { return "(" + is(variable+"'", value) + ")" }

// outcome is an update with its probability.
type outcome struct {
	p      float64
	update string
}

// distribution is the right side of a command. Equal updates are added up.
func distribution(outcomes []outcome) string {
	var updates []string
	mass := map[string]float64{}
	for _, o := range outcomes {
		if _, ok := mass[o.update]; !ok {
			updates = append(updates, o.update)
		}
		mass[o.update] += o.p
	}
	if len(updates) > 1 {
		for k, update := range updates {
			// Fifteen digits hide the rounding of products such as 0.1 × 0.2.
			updates[k] = fmt.Sprintf("%.15g:%s", mass[update], update)
		}
	}
	return strings.Join(updates, " + ")
}

// groups gathers values under keys, which it keeps in order of first use.
type groups[K comparable] struct {
	keys   []K
	values map[K][]int
}

func (g *groups[K]) add(key K, value int) {
	if g.values == nil {
		g.values = map[K][]int{}
	}
	if g.values[key] == nil {
		g.keys = append(g.keys, key)
	}
	g.values[key] = append(g.values[key], value)
}

// printable escapes what could end a comment or upset a parser that expects ASCII.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r >= ' ' && r <= '~' {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}
