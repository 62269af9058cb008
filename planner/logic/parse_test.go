package logic_test

import (
	"reflect"
	"strings"
	"testing"

	"muster/planner/logic"
)

var spellings = map[string]string{
	"a -> b -> c":                    "a -> b -> c",
	"(a -> b) -> c":                  "(a -> b) -> c",
	"((a | (b & c)) | d)":            "a | b & c | d",
	"a & (b & c)":                    "a & (b & c)",
	"(a U b) U[1,2] (c U d) & e":     "(a U b) U[1,2] c U d & e",
	"!(a) U (X b)":                   "!a U X b",
	"F<=3red":                        "F[0,3] red",
	"G[0,2]F[1,3]Heat>=-5.50":        "G[0,2] F[1,3] heat >= -5.5",
	"!F G[0,3] exists 2 infected":    "!F G[0,3] exists 2 infected",
	"exists 1 [any] a":               "exists 1 a",
	"exists 2 [any][y != 2] (a | b)": "exists 2 [any][y != 2] (a | b)",

	"always (a implies next not b or true)":   "G (a -> X !b | true)",
	"ALWAYS[0,2] (A AND Eventually B)":        "G[0,2] (a & F b)",
	"g[0,2] (a -> f<=2 EXISTS 1 [ANY] x b)":   "G[0,2] (a -> F[0,2] exists 1 X b)",
	"□[0,20] (¬a ∨ b → ◇≤2 ∃3 [moves ≤ 4] c)": "G[0,20] (!a | b -> F[0,2] exists 3 [moves <= 4] c)",
	"∃² a\u00a0∧ ○ ⊤":                         "exists 2 a & X true",
	"◻\ufe0f（a）":                              "G a",

	"no & 007 | exists 2 007":   "no & 007 | exists 2 007",
	"F ZO\u0302NE & 区域 & Ёж":    "F zône & 区域 & ёж",
	"no-go->2nd_floor":          "no-go -> 2nd_floor",
	`F “Safe Zone” & 'always'`:  `F "safe zone" & "always"`,
	"g u r":                     `"g" U r`,
	"F u & G g | x >= 1 & f<=2": `F "u" & G "g" | "x" >= 1 & "f" <= 2`,
}

func TestParseReadsEverySpelling(t *testing.T) {
	for text, want := range spellings {
		f, err := logic.Parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f.String(); got != want {
			t.Errorf("%s was read as %s, want %s", text, got, want)
		}
	}
}

func TestParseNamesTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "the formula ends",
		"a &":                           "the formula ends",
		"a & and":                       `found "and"`,
		"(a":                            `expected ")"`,
		"a)":                            "closes nothing",
		"a b":                           "found \"b\"\n    a b\n      ^",
		"F[3,1] a":                      "did you mean [1,3]",
		"F[0,1.5] a":                    "whole number",
		"F[-1,2] a":                     "whole number",
		"F[0,99999999999999999999] a":   "whole number",
		"exists green":                  "the number of neighbours",
		"exists 1 [moves] a":            "one of < <=",
		"heat >= 0,95":                  "has a comma",
		"heat >= 1e999":                 "expected a number",
		"GF a":                          `did you mean "G F"`,
		"eventuall a":                   `did you mean "eventually"`,
		`F "a`:                          "never closed",
		strings.Repeat("(", 1000):       "nested more than",
		strings.Repeat("a|", 9000):      "operands",
		strings.Repeat("a -> ", 100000): "the limit is",
	} {
		if _, err := logic.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want an error with %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := logic.Parse(text)
		if err != nil {
			return
		}
		second, err := logic.Parse(first.String())
		if err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("%q prints as %q, which reads back as %v, %v", text, first, second, err)
		}
	})
}
