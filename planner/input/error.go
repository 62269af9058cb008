// Package input is the one place where muster reads what people wrote. It
// decodes text however it was saved, reads YAML and JSON into values that know
// their line, and words the errors.
package input

import (
	"fmt"
	"strings"
)

// Position is a place in a file. Line is 0 for the file as a whole.
type Position struct {
	File string
	Line int
}

// String returns "file:line", leaving out what is not known.
func (p Position) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.File == "":
		return fmt.Sprintf("line %d", p.Line)
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Errorf returns an [*Error] at p. The format may wrap an error with %w.
func (p Position) Errorf(format string, args ...any) error {
	return &Error{p, fmt.Errorf(format, args...)}
}

// Error is a fault in a file, with the place and the cause.
type Error struct {
	Position Position
	Cause    error
}

func (e *Error) Error() string {
	if e.Position == (Position{}) {
		return e.Cause.Error()
	}
	return e.Position.String() + ": " + e.Cause.Error()
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Quote quotes text for a message, shortened if it is long.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "..."
	}
	return fmt.Sprintf("%q", text)
}
