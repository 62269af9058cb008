package input

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var withComma = regexp.MustCompile(`^[-+]?[\d.]*\d,\d[\d.,]*\s*%?$`)

// Number reads a finite decimal number. A leading zero does not make it octal,
// and a comma is refused because it can mark decimals or thousands.
func Number(text string) (float64, error) {
	text = strings.Replace(strings.TrimSpace(width.Narrow.String(text)), "−", "-", 1)
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case err == nil && !math.IsNaN(x) && !math.IsInf(x, 0):
		return x, nil
	case withComma.MatchString(text):
		return 0, commaError(text)
	}
	return 0, fmt.Errorf("expected a number, found %s", Quote(text))
}

func commaError(text string) error {
	return fmt.Errorf("%s has a comma, which could mark decimals or thousands; write %s or %s",
		Quote(text), strings.ReplaceAll(text, ",", "."), strings.ReplaceAll(text, ",", ""))
}

// Integer reads a whole number, which may be written as 22, 22.0 or 2.2e1.
func Integer(text string) (int, error) {
	if n, err := strconv.Atoi(text); err == nil {
		return n, nil
	}
	const exact = 1 << 53 // past it a float64 skips whole numbers
	x, err := Number(text)
	switch {
	case err != nil:
		return 0, err
	case x != math.Trunc(x):
		return 0, fmt.Errorf("expected a whole number, found %s", Quote(text))
	case math.Abs(x) > exact:
		return 0, fmt.Errorf("%s is too large", Quote(text))
	}
	return int(x), nil
}

// Probability reads a number from 0 to 1, or a percentage. 95% gives exactly
// the number that 0.95 does.
func Probability(text string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(strings.Replace(text, "％", "%", 1)), "%")
	p, err := Number(digits)
	if err != nil {
		return 0, err
	}
	if percent {
		// Dividing by 100 would round twice.
		p, _ = strconv.ParseFloat(strconv.FormatFloat(p, 'f', -1, 64)+"e-2", 64)
	}
	switch {
	case p >= 0 && p <= 1:
		return math.Abs(p), nil
	case !percent && p > 1 && p <= 100:
		return 0, fmt.Errorf("a probability is from 0 to 1, not %v; did you mean %v%%?", p, p)
	}
	return 0, fmt.Errorf("a probability is from 0 to 1, not %s", Quote(text))
}
