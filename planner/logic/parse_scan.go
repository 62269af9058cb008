package logic

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"muster/planner/input"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	wordToken             // a name or an operator
	numberToken           // a number, or a name such as 007
	quotedToken           // always a name
	signToken
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

// is reports whether t is one of the signs or words, in any letter case.
func (t token) is(signs ...string) bool {
	return (t.kind == wordToken || t.kind == signToken) &&
		slices.ContainsFunc(signs, func(s string) bool { return strings.EqualFold(s, t.text) })
}

const letter = `[\p{L}\p{M}\p{N}_]`

var (
	numberPattern = regexp.MustCompile(`^[-+−]?(\d+(\.\d+)?|\.\d+)([eE][-+]?\d+)?`)
	wordPattern   = regexp.MustCompile(`^` + letter + `+([-.]` + letter + `+)*`)
	signPattern   = regexp.MustCompile(`^(->|=>|<=|>=|==|!=|&&|\|\||(?s:.))`)

	closingQuotes = map[rune]rune{'"': '"', '\'': '\'', '`': '`', '“': '”', '‘': '’', '„': '“', '«': '»'}
)

// scanner holds a formula's tokens and the first error met in them.
type scanner struct {
	text   string
	tokens []token
	next   int
	err    error
}

func (s *scanner) scan(text string) error {
	if len(text) > maxText {
		return fmt.Errorf("the formula has %d bytes; the limit is %d", len(text), maxText)
	}
	// Compatibility form turns full-width signs, superscripts and script
	// letters, as pasted from documents, into the plain ones.
	s.text = norm.NFKC.String(strings.ToValidUTF8(text, "\uFFFD"))
	for offset := 0; offset < len(s.text); {
		r, size := utf8.DecodeRuneInString(s.text[offset:])
		if !unicode.IsSpace(r) && !unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
			var t token
			t, size = s.token(offset)
			if size == 0 {
				return fmt.Errorf("the quote is never closed%s", s.point(offset))
			}
			s.tokens = append(s.tokens, t)
		}
		offset += size
	}
	return nil
}

// token returns the token at an offset and its size, 0 for an open quote.
func (s *scanner) token(offset int) (token, int) {
	rest := s.text[offset:]
	first, size := utf8.DecodeRuneInString(rest)
	if closing, ok := closingQuotes[first]; ok {
		name, _, closed := strings.Cut(rest[size:], string(closing))
		if !closed {
			return token{}, 0
		}
		return token{quotedToken, strings.TrimSpace(name), offset}, size + len(name) + utf8.RuneLen(closing)
	}
	number, word := numberPattern.FindString(rest), wordPattern.FindString(rest)
	switch {
	case number != "" && (len(number) >= len(word) || s.wantsNumber()):
		return token{numberToken, number, offset}, len(number)
	case word != "":
		return token{wordToken, word, offset}, len(word)
	}
	sign := signPattern.FindString(rest)
	return token{signToken, sign, offset}, len(sign)
}

// wantsNumber reports whether a number must come next, so that "F<=3red" has
// one although a name such as 2nd_floor may start with digits.
func (s *scanner) wantsNumber() bool {
	if len(s.tokens) == 0 {
		return false
	}
	last := s.tokens[len(s.tokens)-1]
	return last.is(existsSigns...) || last.kind == signToken && relations[last.text] != ""
}

func (s *scanner) peek(ahead int) token {
	if s.err != nil || s.next+ahead >= len(s.tokens) {
		return token{offset: len(s.text)}
	}
	return s.tokens[s.next+ahead]
}

func (s *scanner) advance() token {
	t := s.peek(0)
	if t.kind != endToken {
		s.next++
	}
	return t
}

// take moves past the next token if it is one of the signs.
func (s *scanner) take(signs ...string) bool {
	found := s.peek(0).is(signs...)
	if found {
		s.next++
	}
	return found
}

func (s *scanner) expected(what string) {
	if t := s.peek(0); t.kind != endToken {
		s.fail("expected %s, found %s", what, input.Quote(t.text))
	}
	s.fail("expected %s, but the formula ends", what)
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("%s%s", fmt.Sprintf(format, args...), s.point(s.peek(0).offset))
	}
}

// point returns two lines: the text around an offset, and a caret under it.
func (s *scanner) point(offset int) string {
	const around = 50
	before, after := []rune(s.text[:offset]), []rune(s.text[offset:])
	before, after = before[max(0, len(before)-around):], after[:min(len(after), around)]
	line := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, string(before)+string(after))
	return "\n    " + line + "\n    " + strings.Repeat(" ", len(before)) + "^"
}
