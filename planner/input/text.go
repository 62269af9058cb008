package input

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// ReadFile returns a file's bytes, or an error if it has more than limit. It
// stops reading there, so that a device or a pipe cannot fill the memory.
func ReadFile(path string, limit int) ([]byte, error) {
	at := Position{File: path}
	file, err := os.Open(path)
	if err != nil {
		return nil, at.Errorf("%w", withoutPath(err))
	}
	defer file.Close()
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if info.Size() > int64(limit) {
			return nil, tooLarge(at, limit)
		}
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	if _, err := data.ReadFrom(io.LimitReader(file, int64(limit)+1)); err != nil {
		return nil, at.Errorf("%w", withoutPath(err))
	}
	if data.Len() > limit {
		return nil, tooLarge(at, limit)
	}
	return data.Bytes(), nil
}

func withoutPath(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	return err
}

func tooLarge(at Position, limit int) error {
	return at.Errorf("the file is larger than the limit of %d MiB", limit>>20)
}

// Document is a decoded file. Reading its values never fails on the spot: the
// first fault is kept for [Document.Err], and from then on every list and
// mapping is empty.
type Document struct {
	Name string
	Text string // UTF-8 with composed accents and "\n" line ends

	// Warnings holds what was assumed in reading, each with its position.
	Warnings []string

	guess string // the warning about a guessed code page, if any
	err   error
}

// Decode reads a file's bytes, of which there may be at most limit, as text.
// It recognises UTF-8, UTF-16 and UTF-32. Anything else is in the code page
// named by a comment such as "# encoding: windows-1251" in the first two lines,
// or by $MUSTER_ENCODING, or else in one that is guessed, with a warning.
func Decode(name string, data []byte, limit int) (*Document, error) {
	d := &Document{Name: name}
	at := Position{File: name}
	if len(data) > limit {
		return nil, tooLarge(at, limit)
	}
	data, err := d.toUTF8(data)
	if err != nil {
		return nil, at.Errorf("%w", err)
	}
	// Old DOS editors end a file with Ctrl-Z.
	text := strings.TrimRight(strings.TrimLeft(string(data), "\uFEFF"), "\x1a")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	d.Text = norm.NFC.String(withoutFence(text))
	for i := range len(d.Text) {
		if c := d.Text[i]; c < ' ' && c != '\n' && c != '\t' {
			return nil, d.positionOf(i).Errorf("this is not plain text: it has the control character %#02x", c)
		}
	}
	return d, nil
}

var openingFence = regexp.MustCompile("^```\\w* *\n")

// withoutFence blanks the Markdown fence around text that was copied with it.
func withoutFence(text string) string {
	opening := openingFence.FindString(text)
	if inner, closed := strings.CutSuffix(strings.TrimSpace(text), "\n```"); opening != "" && closed {
		return inner[len(opening)-1:] + "\n"
	}
	return text
}

// Err returns the first fault found in the document, as an [*Error], or nil.
func (d *Document) Err() error { return d.err }

// Fail records a fault, unless there is one already.
func (d *Document) Fail(at Position, format string, args ...any) {
	if d.err != nil {
		return
	}
	if d.guess != "" {
		format += "\n(" + d.guess + ")"
	}
	d.err = at.Errorf(format, args...)
}

// Warn adds to the document's warnings.
func (d *Document) Warn(at Position, format string, args ...any) {
	d.Warnings = append(d.Warnings, at.Errorf(format, args...).Error())
}

func (d *Document) positionOf(offset int) Position {
	return Position{d.Name, 1 + strings.Count(d.Text[:min(offset, len(d.Text))], "\n")}
}
