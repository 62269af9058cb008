package input_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"muster/planner/input"
)

// plain returns a value as maps, slices and strings.
func plain(v input.Value) any {
	switch v.Kind() {
	case input.Scalar:
		return v.Text()
	case input.List:
		items := []any{}
		for item := range v.Items() {
			items = append(items, plain(item))
		}
		return items
	case input.Mapping:
		entries := map[string]any{}
		for key, value := range v.Entries() {
			entries[key.Text()] = plain(value)
		}
		return entries
	}
	return nil
}

func read(text string, parse func(*input.Document) input.Value) (any, error) {
	doc, err := input.Decode("f", []byte(text), 16<<20)
	if err != nil {
		return nil, err
	}
	value := plain(parse(doc))
	return value, doc.Err()
}

func TestYAMLKeepsScalarsAsSpelled(t *testing.T) {
	for text, want := range map[string]string{
		"[no, 007, 1.50, '2', 2024-01-02]":                       "[no 007 1.50 2 2024-01-02]",
		"---\na:\u00a0“b c”\n---\n":                              "map[a:b c]",
		"[&x {a: 1, b: 2}, {<<: *x, b: 3}]":                      "[map[a:1 b:2] map[a:1 b:3]]",
		"[&x {a: 1}, &y {<<: *x, b: 2}, {<<: [{a: 0}, *y]}]":     "[map[a:1] map[a:1 b:2] map[a:0 b:2]]",
		"```yaml\na: 1\n```\n":                                   "map[a:1]",
		"{\n\t\"a\": [\n\t\t1\n\t]\n}":                           "map[a:[1]]",
		"a: x & ! y\nb: \"! z\"\nc: !!str 1\nd: [0,95] # no! no": "map[a:x & ! y b:! z c:1 d:[0 95]]",
	} {
		if got, err := read(text, (*input.Document).YAML); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q: got %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestYAMLErrorsNameLineAndCause(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for k := 1; k < 30; k++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", k, k, strings.Repeat(fmt.Sprintf("*a%d, ", k-1), 8))
	}
	for text, want := range map[string]string{
		"a:\n  b: 1\n\tc: 2":        "f:3: not valid YAML: this line is indented with a tab",
		"a: 1\nb: 2\na: 3":          `f:3: the key "a" is repeated`,
		"a:\n- {p: 0,95}":           `f:2: p: "0,95" has a comma`,
		"a: 1\nformula: !red":       "f:2: YAML takes a leading ! for a tag",
		"é: 1\nformula: ! red":      "f:2: YAML takes a leading ! for a tag",
		"a: 1\nformula: !(a | b)":   "f:2: ",
		"a: {formula: F[0,2] red}":  "f:1: not valid YAML: put the formula in double quotes",
		"a: 1\nb: \"x\nc: 2":        "f:2: not valid YAML: a quote on this line is never closed",
		"a: 1\nb: *x":               "f:2: unknown anchor 'x'",
		"a: &x [*x]":                "inside its own anchor",
		"a: 1\n---\nb: 2":           "f:2: a second YAML document",
		"<<: 3":                     "<< merges mappings",
		bomb:                        "with its aliases expanded",
		strings.Repeat("[", 100000): "nesting is deeper",
		strings.Repeat("- ", 100):   "nesting is deeper",
		strings.Repeat("a,", 3<<20): "more than the limit of 2000000 values",
	} {
		_, err := read(text, (*input.Document).YAML)
		wantError(t, err, want)
	}
}

func TestJSONErrorsNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "the file is empty",
		"{\"a\": [1,\n0.":         "f:2: the file ends too early",
		"{\"a\": 1,\n\"a\": 2}":   `f:2: the key "a" is repeated`,
		"{\n\"a\": 0,95}":         `f:2: "0,95" has a comma`,
		`{"a": 95%}`:              "percentage in quotes",
		`{"a": [1,]}`:             "remove the comma",
		strings.Repeat("[", 2e4):  "nesting is deeper",
		`{"a": tru, "b": [1, 2]}`: "not valid JSON",

		strings.Repeat("[", 99) + strings.Repeat("]", 99): "nesting is deeper",
	} {
		_, err := read(text, (*input.Document).JSON)
		wantError(t, err, want)
	}
}

// FuzzJSON holds the reader to the standard library's.
func FuzzJSON(f *testing.F) {
	f.Add(`{"a": [1, "x\"]", null, {}], "\u00e9": {"b": [[], true]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		got, err := read(text, (*input.Document).JSON)
		if err != nil {
			return
		}
		doc, _ := input.Decode("f", []byte(text), 16<<20)
		decoder := json.NewDecoder(strings.NewReader(doc.Text))
		decoder.UseNumber()
		var want any
		if err := decoder.Decode(&want); err != nil {
			t.Fatal(err)
		}
		if want, ok := spelled(want); ok && !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// spelled turns scalars into trimmed text, unless that would change a key.
func spelled(v any) (result any, ok bool) {
	switch v := v.(type) {
	case nil:
	case []any:
		for k := range v {
			if v[k], ok = spelled(v[k]); !ok {
				return nil, false
			}
		}
	case map[string]any:
		for key := range v {
			if v[key], ok = spelled(v[key]); !ok || key != strings.TrimSpace(key) {
				return nil, false
			}
		}
	default:
		return strings.TrimSpace(fmt.Sprint(v)), true
	}
	return v, true
}

func TestProbability(t *testing.T) {
	for text, want := range map[string]float64{"95%": 0.95, "99.9 %": 0.999, "0.7%": 0.007, "1e-3": 0.001, ".5": 0.5, "９５％": 0.95, "1": 1} {
		if got, err := input.Probability(text); got != want || err != nil {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"95": "did you mean 95%", "0,95": "write 0.95", "9,5%": "has a comma", "-0.1": "from 0 to 1", "101%": "from 0 to 1", "NaN": "expected a number",
	} {
		_, err := input.Probability(text)
		wantError(t, err, want)
	}
}

func TestNamesPreferTheExactSpelling(t *testing.T) {
	names := input.NewNames("Straße", "ab", "AB")
	for name, want := range map[string]int{"STRASSE": 0, "ab": 1, "AB": 2, "Ab": -1, "c": -1} {
		if got := names.Find(name); got != want {
			t.Errorf("%s: got %d, want %d", name, got, want)
		}
	}
	wantError(t, input.Unknown("label", "gren", []string{"red", "green"}), `did you mean "green"?`)
	wantError(t, input.Unknown("label", "purple", []string{"red", "green"}), "use one of red, green")
}
