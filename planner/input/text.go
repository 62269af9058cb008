package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// encodingVariable names the code page of files that neither are Unicode nor
// declare one.
const encodingVariable = "MUSTER_ENCODING"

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
// or by $MUSTER_ENCODING, or else is taken for Windows-1252 with a warning.
func Decode(name string, data []byte, limit int) (*Document, error) {
	d := &Document{Name: name}
	at := Position{File: name}
	if len(data) > limit {
		return nil, tooLarge(at, limit)
	}
	from, err := d.detect(data)
	if err == nil && from != nil {
		data, err = from.NewDecoder().Bytes(data)
	}
	if err != nil {
		return nil, at.Errorf("%w", err)
	}
	// Old DOS editors end a file with Ctrl-Z.
	text := strings.TrimRight(strings.TrimLeft(string(data), "\uFEFF"), "\x1a")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	d.Text = norm.NFC.String(text)
	for i := range len(d.Text) {
		if c := d.Text[i]; c < ' ' && c != '\n' && c != '\t' {
			return nil, d.positionOf(i).Errorf("this is not plain text: it has the control character %#02x", c)
		}
	}
	return d, nil
}

var declaration = regexp.MustCompile(`^(?:.*\n)?\s*#.*?\b(?i:(?:en)?coding)\s*[:=]\s*([-\w]+)`)

// detect returns the encoding of data, or nil for UTF-8.
func (d *Document) detect(data []byte) (encoding.Encoding, error) {
	if wide := detectWide(data); wide != nil || utf8.Valid(data) {
		return wide, nil
	}
	name := os.Getenv(encodingVariable)
	if match := declaration.FindSubmatch(data[:min(len(data), 1024)]); match != nil {
		name = string(match[1])
	}
	line := 1
	for text := range bytes.Lines(data) {
		if !utf8.Valid(text) {
			break
		}
		line++
	}
	from, err := charmap.Windows1252, error(nil)
	switch {
	case bytes.HasPrefix(data, []byte("\uFEFF")) || strings.EqualFold(strings.ReplaceAll(name, "-", ""), "utf8"):
		err = fmt.Errorf("the file is marked as UTF-8, but line %d is not; save it again as UTF-8", line)
	case name != "":
		return codePage(name)
	default:
		d.guess = "this is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8 or set " +
			encodingVariable + " to its code page, such as windows-1251"
		d.Warn(Position{d.Name, line}, "%s", d.guess)
	}
	return from, err
}

func codePage(name string) (encoding.Encoding, error) {
	if from, err := htmlindex.Get(name); err == nil {
		return from, nil
	}
	if from, err := ianaindex.IANA.Encoding(name); err == nil && from != nil {
		return from, nil
	}
	return nil, fmt.Errorf("unknown encoding %s; use a name such as windows-1251 or shift_jis", Quote(name))
}

// detectWide recognises UTF-16 and UTF-32 by the byte-order mark or, without
// one, by the zero bytes in a first character that is ASCII.
func detectWide(data []byte) encoding.Encoding {
	if len(data) < 4 {
		data = append(bytes.Clone(data), 1, 1, 1, 1)
	}
	switch mark := string(data[:2]); {
	case data[2] == 0 && data[3] == 0 && (mark == "\xff\xfe" || data[0] != 0 && data[1] == 0):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case mark == "\x00\x00" && data[3] != 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case mark == "\xff\xfe" || data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case mark == "\xfe\xff" || data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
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
