package input

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// MaxName is the most bytes that a name may have.
const MaxName = 200

// Fold returns a name in folded case: two names that differ only in letter
// case, or in how their accents are composed, fold to the same text.
func Fold(name string) string {
	for i := range len(name) {
		if name[i] >= utf8.RuneSelf {
			// Lowering last keeps Fold idempotent on Cherokee, which folds upwards.
			return norm.NFKC.String(strings.ToLower(cases.Fold().String(norm.NFKC.String(name))))
		}
	}
	return strings.ToLower(name)
}

// Names finds things by name: as spelled or, failing that, in any letter case.
// The zero value is empty and ready to use.
type Names struct {
	list          []string
	exact, folded map[string]int
}

// NewNames returns an index of the given names, numbered from 0.
func NewNames(names ...string) *Names {
	n := &Names{}
	for _, name := range names {
		n.Add(name)
	}
	return n
}

// Add gives a name the next number, and reports whether the name is new.
func (n *Names) Add(name string) bool {
	if n.exact == nil {
		n.exact, n.folded = map[string]int{}, map[string]int{}
	}
	number := len(n.list)
	n.list = append(n.list, name)
	if _, taken := n.exact[name]; taken {
		return false
	}
	n.exact[name] = number
	key := Fold(name)
	if _, taken := n.folded[key]; taken {
		number = -1 // ambiguous, so only the exact spelling finds either
	}
	n.folded[key] = number
	return true
}

// Find returns the number of a name, or -1.
func (n *Names) Find(name string) int {
	if number, ok := n.exact[name]; ok {
		return number
	}
	if number, ok := n.folded[Fold(name)]; ok {
		return number
	}
	return -1
}

// List returns the names in order. The caller must not change it.
func (n *Names) List() []string { return n.list }

// Unknown returns the error for a name that is none of the known ones, with a
// suggestion. Kind says what the name should have been, such as "label".
func Unknown(kind, name string, known []string) error {
	const listed = 12
	text := fmt.Sprintf("unknown %s %s", kind, Quote(name))
	switch nearest := Nearest(name, known); {
	case nearest != "":
		return fmt.Errorf("%s; did you mean %q?", text, nearest)
	case len(known) == 0:
		return fmt.Errorf("%s; none is defined", text)
	case len(known) > listed:
		return fmt.Errorf("%s; use one of %s and %d more", text, strings.Join(known[:listed], ", "), len(known)-listed)
	}
	return fmt.Errorf("%s; use one of %s", text, strings.Join(known, ", "))
}

// Nearest returns the known name that name is likely a misspelling of, or "".
func Nearest(name string, known []string) string {
	if len(name) > MaxName {
		return ""
	}
	name = Fold(name)
	length := utf8.RuneCountInString(name)
	best, within := "", min(length-1, 2+length/8, 3)
	for _, candidate := range known {
		if d := utf8.RuneCountInString(candidate) - length; d > within || -d > within {
			continue
		}
		if d := levenshtein.ComputeDistance(name, Fold(candidate)); d <= within {
			best, within = candidate, d-1
		}
	}
	return best
}
