package input

import (
	"iter"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"gopkg.in/yaml.v3"
)

// Kind is the shape of a value.
type Kind uint8

// The kinds of value.
const (
	Absent Kind = iota // left out, or null
	Scalar
	List
	Mapping
)

// Value is a part of a YAML or JSON document. A scalar is kept as it was
// spelled and takes the type that its reader asks for, so "0.95" is a number
// and no or 007 is a name.
type Value struct {
	doc     *Document
	kind    Kind
	omitted bool
	key     string     // what it stands under, for messages
	text    string     // a scalar, or all of a JSON list or mapping
	node    *yaml.Node // nil in JSON
	at      int        // offset in JSON
}

// Kind returns the shape of v.
func (v Value) Kind() Kind { return v.kind }

// Present reports whether v was given and is not null.
func (v Value) Present() bool { return v.kind != Absent }

// Written reports whether v's key is there, even with nothing after it. Where a
// default would hide a forgotten number, read v if it is written.
func (v Value) Written() bool { return !v.omitted }

// Position returns where v is or, if it was left out, where it belongs.
func (v Value) Position() Position {
	if v.node != nil {
		return Position{v.doc.Name, v.node.Line}
	}
	return v.doc.positionOf(v.at)
}

// Fail records a fault at v in its document, unless there is one already.
func (v Value) Fail(format string, args ...any) {
	if v.doc.err == nil {
		v.doc.Fail(v.Position(), format, args...)
	}
}

// check records err, if any, as a fault of the key that v stands under.
func (v Value) check(err error) {
	if err != nil {
		v.Fail("%s%w", v.prefix(), err)
	}
}

func (v Value) prefix() string {
	if v.key == "" {
		return ""
	}
	return v.key + ": "
}

// Expected records that v is not what was expected, such as "a list".
func (v Value) Expected(what string) {
	found := [...]string{Absent: "nothing", Scalar: Quote(v.text), List: "a list", Mapping: "a mapping"}[v.kind]
	v.Fail("%sexpected %s, found %s", v.prefix(), what, found)
}

// Text returns a scalar as it was spelled, without the space around it.
func (v Value) Text() string { return v.scalar("text") }

func (v Value) scalar(what string) string {
	// YAML reads null as nothing, but where text must stand it is the word.
	if v.kind != Scalar && (v.kind != Absent || v.text == "") {
		v.Expected(what)
		return ""
	}
	return strings.TrimSpace(v.text)
}

// Name returns a scalar that names something.
func (v Value) Name() string {
	name := v.scalar("a name")
	switch {
	case name == "":
		v.Expected("a name")
	case len(name) > MaxName:
		v.Fail("the name %s is longer than the limit of %d bytes", Quote(name), MaxName)
	case strings.ContainsFunc(name, unicode.IsControl):
		v.Fail("the name %s has a tab or another control character", Quote(name))
	}
	return norm.NFC.String(name) // escapes are not composed by Decode
}

// In returns the number of the name that v gives. For an unknown name it
// records the fault, with a suggestion, and returns -1.
func (v Value) In(names *Names, kind string) int {
	name := v.Name()
	number := names.Find(name)
	if number < 0 && v.doc.err == nil {
		v.Fail("%w", Unknown(kind, name, names.list))
	}
	return number
}

// Number returns a scalar as a finite number.
func (v Value) Number() float64 {
	x, err := Number(v.scalar("a number"))
	v.check(err)
	return x
}

// Probability returns a scalar such as 0.95 or 95%.
func (v Value) Probability() float64 {
	p, err := Probability(v.scalar("a probability"))
	v.check(err)
	return p
}

// Integer returns a whole number from least to most, or least on a fault.
func (v Value) Integer(least, most int) int {
	n, err := Integer(v.scalar("a whole number"))
	v.check(err)
	switch {
	case n < least:
		v.Fail("%s%d is less than %d", v.prefix(), n, least)
	case n > most:
		v.Fail("%s%d is above the limit of %d", v.prefix(), n, most)
	default:
		return n
	}
	return least
}

// Bool returns a scalar that is true or false, also spelled yes or no.
func (v Value) Bool() bool {
	switch Fold(v.scalar("true or false")) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0":
	default:
		v.Expected("true or false")
	}
	return false
}

// Items returns the items of a list. A lone scalar counts as a list of one,
// and an absent value as an empty list.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		visit := func(_, item Value) bool {
			item.key = v.key
			return v.doc.err == nil && yield(item)
		}
		switch v.kind {
		case Scalar:
			visit(v, v)
		case List:
			v.children(visit)
		case Mapping:
			v.Expected("a list")
		}
	}
}

// Entries returns the keys and values of a mapping, in order, with those that
// YAML merges in last. An absent value counts as an empty mapping.
func (v Value) Entries() iter.Seq2[Value, Value] {
	return func(yield func(key, value Value) bool) {
		var seen keySet
		v.entries(func(key, value Value) bool {
			if !seen.add(key.text) {
				key.repeated()
				return false
			}
			return yield(key, value)
		})
	}
}

func (v Value) entries(yield func(key, value Value) bool) {
	if v.kind != Mapping {
		if v.Present() {
			v.Expected("keys with values")
		}
		return
	}
	v.children(func(key, value Value) bool {
		value.key = key.text
		return v.doc.err == nil && yield(key, value)
	})
}

func (v Value) children(yield func(key, value Value) bool) {
	if v.node != nil {
		v.yamlChildren(yield)
	} else {
		v.jsonChildren(yield)
	}
}

func (v Value) repeated() {
	v.Fail("the key %s is repeated (a duplicate); keep one of the two", Quote(v.text))
}

// keySet is a set that allocates nothing while it is small.
type keySet struct {
	few  [8]string
	n    int
	many map[string]bool
}

func (s *keySet) add(key string) bool {
	switch {
	case slices.Contains(s.few[:s.n], key) || s.many[key]:
		return false
	case s.n < len(s.few):
		s.few[s.n] = key
		s.n++
	case s.many == nil:
		s.many = map[string]bool{key: true}
	default:
		s.many[key] = true
	}
	return true
}

// Fields is a mapping whose keys are known beforehand.
type Fields struct {
	whole  Value
	keys   []string
	values []Value
}

// Fields reads a mapping that may have the given lower-case keys, written in
// any letter case. Any other key is a fault.
func (v Value) Fields(keys ...string) Fields {
	f := Fields{v, keys, make([]Value, len(keys))}
	v.entries(func(key, value Value) bool {
		k := slices.Index(keys, Fold(key.Text()))
		switch {
		case k < 0 && strings.Contains(key.text, ":"):
			key.Fail("unknown key %s; put a space after the colon", Quote(key.text))
		case k < 0:
			key.Fail("%w", Unknown("key", key.text, keys))
		case f.values[k].doc != nil:
			key.repeated()
		default:
			f.values[k] = value
		}
		return true
	})
	return f
}

// Get returns the value of one of the keys, which may be absent.
func (f Fields) Get(key string) Value {
	if v := f.values[slices.Index(f.keys, key)]; v.doc != nil {
		return v
	}
	return Value{doc: f.whole.doc, omitted: true, key: key, node: f.whole.node, at: f.whole.at}
}

// Need returns the value of a key that may not be left out.
func (f Fields) Need(key string) Value {
	if f.values[slices.Index(f.keys, key)].doc == nil {
		f.whole.Fail("%sthe key %q is missing", f.whole.prefix(), key)
	}
	return f.Get(key)
}

// Peek returns the value of one lower-case key of a mapping without judging
// the other keys. It is absent if v has no such key.
func (v Value) Peek(key string) Value {
	found := Value{doc: v.doc, omitted: true, key: key, node: v.node, at: v.at}
	if v.kind == Mapping {
		v.entries(func(k, value Value) bool {
			if Fold(k.text) != key {
				return true
			}
			found = value
			return false
		})
	}
	return found
}

// Version checks the "version" key of a file's root, if it has one, against the
// newest version of a format. Call it first: a later version may have new keys.
func (v Value) Version(format string, newest int) {
	if given := v.Peek("version"); given.Present() {
		if n := given.Integer(1, math.MaxInt); n > newest {
			given.Fail("this is version %d of the %s format, and this muster reads up to version %d; use a newer muster",
				n, format, newest)
		}
	}
}
