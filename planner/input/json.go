package input

import (
	"encoding/json"
	"errors"
	"strings"
)

// JSON checks the document's syntax and returns its root, which is absent on a
// fault. No tree is built: values are found in the text as they are asked for,
// so a large file takes no more memory than its size.
func (d *Document) JSON() Value {
	text := []byte(d.Text)
	if !json.Valid(text) {
		d.failJSON(json.Unmarshal(text, new(json.RawMessage)))
		return Value{doc: d}
	}
	root, _ := d.jsonValue(d.skipSeparators(0))
	return root
}

func (d *Document) failJSON(err error) {
	offset := 0
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = max(0, int(syntax.Offset)-1)
	}
	before, rest := strings.TrimSpace(d.Text[:offset]), d.Text[offset:]
	around := d.Text[len(strings.TrimRight(d.Text[:offset], "0123456789,")) : len(d.Text)-len(strings.TrimLeft(rest, "0123456789"))]
	switch at := d.positionOf(offset); {
	case strings.TrimSpace(d.Text) == "":
		d.Fail(Position{File: d.Name}, "the file is empty")
	case len(rest) <= 1 && rest != "}":
		d.Fail(at, "the file ends too early; it is truncated")
	case strings.Contains(err.Error(), "max depth"):
		d.Fail(at, "nesting is deeper than the limit of %d", maxNesting)
	case strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*") || strings.HasPrefix(rest, "#"):
		d.Fail(at, "not valid JSON, which has no comments; remove this one")
	case withComma.MatchString(around):
		d.Fail(at, "%w", commaError(around))
	case strings.HasPrefix(rest, "%"):
		d.Fail(at, `not valid JSON: put a percentage in quotes, as in "95%%"`)
	case strings.HasSuffix(before, ",") && strings.IndexAny(rest, "]}") == 0:
		d.Fail(at, "not valid JSON: remove the comma before %q", rest[:1])
	default:
		d.Fail(at, "not valid JSON: %w", err)
	}
}

// Raw returns the text of a JSON list or mapping, as it stands in the document.
func (v Value) Raw() string { return v.text }

// jsonValue returns the value that starts at an offset, and where it ends.
func (d *Document) jsonValue(start int) (Value, int) {
	v, end := Value{doc: d, kind: Scalar, at: start}, start
	switch d.Text[start] {
	case '{', '[':
		end = d.skipBrackets(start)
		v.kind, v.text = List, d.Text[start:end]
		if d.Text[start] == '{' {
			v.kind = Mapping
		}
	case '"':
		end = d.skipString(start)
		if v.text = d.Text[start+1 : end-1]; strings.Contains(v.text, `\`) {
			var unescaped string
			_ = json.Unmarshal([]byte(d.Text[start:end]), &unescaped) // the syntax has been checked
			v.text = unescaped
		}
	default:
		for end < len(d.Text) && strings.IndexByte(",]} \t\n", d.Text[end]) < 0 {
			end++
		}
		if d.Text[start] == 'n' {
			v.kind = Absent
		} else {
			v.text = d.Text[start:end]
		}
	}
	return v, end
}

func (v Value) jsonChildren(yield func(key, value Value) bool) {
	d, last := v.doc, v.at+len(v.text)-1
	for at := d.skipSeparators(v.at + 1); at < last; at = d.skipSeparators(at) {
		var key, value Value
		if v.kind == Mapping {
			key, at = d.jsonValue(at)
			at = d.skipSeparators(at)
		}
		if value, at = d.jsonValue(at); !yield(key, value) {
			return
		}
	}
}

func (d *Document) skipSeparators(at int) int {
	for c := d.Text[at]; c <= ' ' || c == ',' || c == ':'; c = d.Text[at] {
		at++
	}
	return at
}

func (d *Document) skipString(at int) int {
	for at++; d.Text[at] != '"'; at++ {
		if d.Text[at] == '\\' {
			at++
		}
	}
	return at + 1
}

func (d *Document) skipBrackets(at int) int {
	for depth := 0; ; at++ {
		switch d.Text[at] {
		case '"':
			at = d.skipString(at) - 1
		case '{', '[':
			if depth++; depth > maxNesting && d.err == nil {
				d.Fail(d.positionOf(at), "nesting is deeper than the limit of %d", maxNesting)
			}
		case '}', ']':
			if depth--; depth == 0 {
				return at + 1
			}
		}
	}
}
