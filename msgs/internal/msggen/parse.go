package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A message is one parsed definition.
type message struct {
	pkg, name string
	doc       []string
	fields    []field
	constants []constant
}

// A field is one value of a message, or an array or sequence of values.
type field struct {
	name        string
	doc         []string
	pkg, base   string // the element's type; pkg is empty unless written out
	stringBound int    // string<=N
	array       int    // T[N]
	sequence    bool   // T[] or T[<=N]
	bound       int    // T[<=N]
}

type constant struct {
	name, base, value string
	doc               []string
}

// A primitive says how a built-in .msg type looks in Go and on the wire.
type primitive struct {
	goType string
	method string // of cdr.Encoder and cdr.Decoder
	size   int    // least bytes on the wire
}

var primitives = map[string]primitive{
	"bool": {"bool", "Bool", 1}, "byte": {"uint8", "Uint8", 1}, "char": {"uint8", "Uint8", 1},
	"int8": {"int8", "Uint8", 1}, "uint8": {"uint8", "Uint8", 1},
	"int16": {"int16", "Uint16", 2}, "uint16": {"uint16", "Uint16", 2},
	"int32": {"int32", "Uint32", 4}, "uint32": {"uint32", "Uint32", 4},
	"int64": {"int64", "Uint64", 8}, "uint64": {"uint64", "Uint64", 8},
	"float32": {"float32", "Float32", 4}, "float64": {"float64", "Float64", 8},
	"string": {"string", "String", 4},
}

var (
	constantLine = regexp.MustCompile(`^(\w+)\s+([A-Z][A-Z0-9_]*)\s*=\s*(.+)$`)
	// Groups: package, type, string bound, brackets, "<=", length, name, default.
	fieldLine = regexp.MustCompile(
		`^(?:(\w+)/)?(\w+)(?:<=(\d{1,9}))?(\[(<=)?(\d{0,9})\])?\s+([a-z][a-z0-9]*(?:_[a-z0-9]+)*)(\s+\S.*)?$`)
)

// parseMessage reads the text of a .msg file. The comment that opens the file
// documents the message; one above or beside a declaration documents that.
func parseMessage(pkg, name, text string) (*message, error) {
	m := &message{pkg: pkg, name: name}
	var doc []string
	opening := true
	for i, line := range strings.Split(text, "\n") {
		code, comment, commented := strings.Cut(line, "#")
		code = strings.TrimSpace(code)
		if opening && (code != "" || !commented) {
			m.doc, doc, opening = doc, nil, false
		}
		if commented {
			doc = append(doc, strings.TrimSpace(comment))
		}
		if code == "" {
			continue
		}
		if err := m.declare(code, doc); err != nil {
			return nil, fmt.Errorf("%s.msg:%d: %w", name, i+1, err)
		}
		doc = nil
	}
	return m, nil
}

// declare adds one field or constant.
func (m *message) declare(code string, doc []string) error {
	if g := constantLine.FindStringSubmatch(code); g != nil {
		if _, ok := primitives[g[1]]; !ok {
			return fmt.Errorf("constant %s needs a built-in type, not %s", g[2], g[1])
		}
		m.constants = append(m.constants, constant{name: g[2], base: g[1], value: g[3], doc: doc})
		return nil
	}
	g := fieldLine.FindStringSubmatch(code)
	if g == nil {
		return fmt.Errorf("cannot read %q: want TYPE lower_case_name or TYPE UPPER_CASE_NAME=VALUE", code)
	}
	f := field{name: g[7], doc: doc, pkg: g[1], base: g[2], stringBound: number(g[3])}
	if value := strings.TrimSpace(g[8]); value != "" {
		f.doc = append(f.doc, "Other ROS 2 clients default to "+value+"; in Go, set it yourself.")
	}
	if brackets, bounded, length := g[4] != "", g[5] != "", number(g[6]); brackets {
		if f.sequence = bounded || length == 0; f.sequence {
			f.bound = length
		} else {
			f.array = length
		}
	}
	m.fields = append(m.fields, f)
	return nil
}

// number reads digits that a pattern has matched; none is 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// parseStandard reads the format described at the top of standard.txt.
func parseStandard(text string) ([]*message, error) {
	var all []*message
	for i, line := range strings.Split(text, "\n") {
		if line == "" || line[0] == '#' {
			continue
		}
		if line[0] != '\t' {
			pkg, name, _ := strings.Cut(line, "/")
			all = append(all, &message{pkg: pkg, name: name})
			continue
		}
		for code := range strings.SplitSeq(line, ";") {
			if err := all[len(all)-1].declare(strings.TrimSpace(code), nil); err != nil {
				return nil, fmt.Errorf("standard.txt:%d: %w", i+1, err)
			}
		}
	}
	return all, nil
}
