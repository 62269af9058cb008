package input

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// Limits on a YAML or JSON document's shape.
const (
	maxNesting = 64

	// maxValues bounds the values of a YAML document, with its aliases
	// expanded. Each costs about 200 bytes while it is read.
	maxValues = 2_000_000

	// bytesPerValue makes long text count as several values.
	bytesPerValue = 32
)

// YAML parses the document and returns its root, which is absent on a fault.
func (d *Document) YAML() Value {
	whole := &yaml.Node{}
	d.Text = plainSpaces.Replace(d.Text)
	if separators(d.Text) > maxValues {
		d.Fail(Position{File: d.Name}, "the file has more than the limit of %d values", maxValues)
		return d.yamlValue(whole)
	}
	decoder := yaml.NewDecoder(strings.NewReader(d.Text))
	for d.err == nil {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			(&yamlCheck{doc: d, sizes: map[*yaml.Node]int{}}).size(whole, 0)
			return d.yamlValue(whole)
		case err != nil:
			d.failYAML(err)
		case !d.yamlValue(document.Content[0]).Present():
		case whole.Kind != 0:
			d.Fail(Position{d.Name, document.Line}, "a second YAML document starts here; keep one in each file")
		default:
			whole = document.Content[0]
		}
	}
	return d.yamlValue(&yaml.Node{})
}

// plainSpaces undoes what web pages and word processors do to spaces.
var plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", "\uFEFF", "")

// separators counts the signs that can start a value, to refuse a document
// before its tree is built.
func separators(text string) int {
	return strings.Count(text, ",") + strings.Count(text, ":") + strings.Count(text, "- ") +
		strings.Count(text, "-\n") + strings.Count(text, "[") + strings.Count(text, "{")
}

var (
	yamlLine = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

	// yamlTraps are the usual causes of syntax errors, which the parser
	// reports in its own terms and sometimes a line off.
	yamlTraps = []struct {
		pattern *regexp.Regexp
		advice  string
	}{
		{regexp.MustCompile(`^[- ]*\t[ \t]*[^\s#]`), "this line is indented with a tab, whose width is ambiguous; use spaces"},
		{regexp.MustCompile(`\bformula: +[!&|[]|[{,] *formula: +[^" ]`), "put the formula in double quotes"},
		{regexp.MustCompile(`[“”‘’]`), `use straight quotes (") in place of curly ones`},
		{regexp.MustCompile(`^[^"'#]*"[^"]*$`), "a quote on this line is never closed"},
	}
)

func (d *Document) failYAML(err error) {
	at, cause := Position{d.Name, 1}, err.Error()
	if match := yamlLine.FindStringSubmatch(cause); match != nil {
		line, _ := strconv.Atoi(match[1])
		at.Line, cause = max(line, 1), cause[len(match[0]):]
	}
	if strings.Contains(cause, "max depth") {
		d.Fail(at, "nesting is deeper than the limit of %d", maxNesting)
	}
	if anchor, ok := strings.CutPrefix(cause, "unknown anchor '"); ok {
		anchor, _, _ = strings.Cut(anchor, "'")
		d.Fail(d.positionOf(max(0, strings.Index(d.Text, "*"+anchor))), "%s; define &%s above it", cause, anchor)
	}
	for _, trap := range yamlTraps {
		number := 0
		for line := range strings.Lines(d.Text) {
			// The parser names the line where the enclosing block starts.
			if number++; number >= at.Line && number < at.Line+1000 && trap.pattern.MatchString(line) {
				d.Fail(Position{d.Name, number}, "not valid YAML: %s", trap.advice)
				return
			}
		}
	}
	d.Fail(at, "not valid YAML: %s; check the indentation, brackets and quotes from this line on", cause)
}

// yamlCheck finds what is wrong with a tree whatever it is read as.
type yamlCheck struct {
	doc   *Document
	sizes map[*yaml.Node]int // of anchored nodes that have been checked
	bangs map[[2]int]bool    // line and column of each "!" that may be a tag
}

// size returns the number of values under n, with aliases expanded.
func (c *yamlCheck) size(n *yaml.Node, depth int) int {
	at := Position{c.doc.Name, n.Line}
	if n.Kind == yaml.AliasNode {
		if c.sizes[n.Alias] == 0 {
			c.doc.Fail(at, "the alias *%s is inside its own anchor", n.Value)
		}
		return c.sizes[n.Alias]
	}
	if depth > maxNesting {
		c.doc.Fail(at, "nesting is deeper than the limit of %d", maxNesting)
	}
	if strings.HasPrefix(n.Tag, "!") && !strings.HasPrefix(n.Tag, "!!") || n.Kind == yaml.ScalarNode && c.bareTag(n) {
		c.doc.Fail(at, "YAML takes a leading ! for a tag; put the text in double quotes")
	}
	size := 1 + len(n.Value)/bytesPerValue
	for k := 0; k < len(n.Content) && c.doc.err == nil; k++ {
		if size += c.size(n.Content[k], depth+1); size > maxValues {
			c.doc.Fail(at, "with its aliases expanded, this has more than the limit of %d values", maxValues)
		}
		if n.Kind == yaml.MappingNode && k >= 2 && k%2 == 0 && splitByComma(n.Content[k-1], n.Content[k], n.Content[k+1]) {
			c.doc.Fail(Position{c.doc.Name, n.Content[k].Line}, "%s: %w",
				n.Content[k-2].Value, commaError(n.Content[k-1].Value+","+n.Content[k].Value))
		}
	}
	if n.Anchor != "" {
		c.sizes[n] = size
	}
	return size
}

// bareTag reports whether the scalar n is written "! text", which the parser
// reads as "text" without a trace. It would drop a formula's negation.
func (c *yamlCheck) bareTag(n *yaml.Node) bool {
	if c.bangs == nil {
		c.bangs = map[[2]int]bool{}
		number := 0
		for line := range strings.Lines(c.doc.Text) {
			if number++; strings.Contains(line, "! ") {
				for column, r := range []rune(line) {
					if r == '!' {
						c.bangs[[2]int{number, column + 1}] = true
					}
				}
			}
		}
	}
	return n.Style&yaml.TaggedStyle == 0 && c.bangs[[2]int{n.Line, n.Column}]
}

// splitByComma reports whether {a: 0,95} was read as {a: 0, 95: null}.
func splitByComma(before, key, value *yaml.Node) bool {
	return value.Kind == yaml.ScalarNode && value.Value == "" && key.Line == before.Line &&
		key.Column == before.Column+len(before.Value)+1 && withComma.MatchString(before.Value+","+key.Value)
}

func (d *Document) yamlValue(n *yaml.Node) Value {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	v := Value{doc: d, node: n, text: n.Value}
	switch {
	case n.Kind == yaml.SequenceNode:
		v.kind = List
	case n.Kind == yaml.MappingNode:
		v.kind = Mapping
	case n.Kind == yaml.ScalarNode && n.Tag != "!!null":
		v.kind = Scalar
		if n.Style == 0 {
			v.text = withoutCurlyQuotes(v.text)
		}
	}
	return v
}

func withoutCurlyQuotes(text string) string {
	if inner, ok := strings.CutPrefix(text, "“"); ok && !strings.Contains(inner, "“") {
		if inner, ok = strings.CutSuffix(inner, "”"); ok {
			return inner
		}
	}
	return text
}

func (v Value) yamlChildren(yield func(key, value Value) bool) {
	if v.kind == List {
		for _, item := range v.node.Content {
			if !yield(Value{}, v.doc.yamlValue(item)) {
				return
			}
		}
		return
	}
	v.yamlEntries(nil, 0, yield)
}

// yamlEntries yields a mapping's own entries, then those that "<<" merges in.
// When v is itself merged in, taken holds the keys that override its own.
func (v Value) yamlEntries(taken map[string]bool, depth int, yield func(key, value Value) bool) bool {
	var merged []Value
	pairs := v.node.Content
	for k := 0; k < len(pairs); k += 2 {
		key, value := v.doc.yamlValue(pairs[k]), v.doc.yamlValue(pairs[k+1])
		switch {
		case pairs[k].Tag == "!!merge" && value.kind == List:
			for item := range value.Items() {
				merged = append(merged, item)
			}
		case pairs[k].Tag == "!!merge":
			merged = append(merged, value)
		case !taken[key.text] && !yield(key, value):
			return false
		}
	}
	if taken == nil && merged == nil {
		return true
	}
	if taken == nil {
		taken = map[string]bool{}
	}
	for k := 0; k < len(pairs); k += 2 {
		taken[v.doc.yamlValue(pairs[k]).text] = true
	}
	for _, from := range merged {
		if from.kind != Mapping || depth > maxNesting {
			from.Fail("<< merges mappings, at most %d deep", maxNesting)
			return false
		}
		if !from.yamlEntries(taken, depth+1, yield) {
			return false
		}
	}
	return true
}

// Comment returns the comment that follows an unquoted YAML scalar on its line.
func (v Value) Comment() string {
	if v.node == nil || v.node.Style != 0 {
		return ""
	}
	return v.node.LineComment
}
