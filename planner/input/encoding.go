package input

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// encodingVariable names the code page of files that neither are Unicode nor
// declare one.
const encodingVariable = "MUSTER_ENCODING"

var declaration = regexp.MustCompile(`^(?:.*\n)?\s*#.*?\b(?i:(?:en)?coding)\s*[:=]\s*([-\w]+)`)

// toUTF8 converts a file's bytes, and warns if it had to guess how.
func (d *Document) toUTF8(data []byte) ([]byte, error) {
	if wide := detectWide(data); wide != nil {
		return wide.NewDecoder().Bytes(data)
	}
	if utf8.Valid(data) {
		return data, nil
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
	if bytes.HasPrefix(data, []byte("\uFEFF")) || strings.EqualFold(strings.ReplaceAll(name, "-", ""), "utf8") {
		return nil, fmt.Errorf("the file is marked as UTF-8, but line %d is not; save it again as UTF-8", line)
	}
	if name != "" {
		return fromCodePage(name, data)
	}
	data, name = guessCodePage(data)
	d.guess = "this is not UTF-8, so it was read as " + name + "; if names look wrong, save it as UTF-8 or set " +
		encodingVariable + " to its code page"
	d.Warn(Position{d.Name, line}, "%s", d.guess)
	return data, nil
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
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case mark == "\xfe\xff" || data[0] == 0 && data[1] != 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

func fromCodePage(name string, data []byte) ([]byte, error) {
	from, err := htmlindex.Get(name)
	if err != nil {
		from, err = ianaindex.IANA.Encoding(name)
	}
	if err != nil || from == nil {
		return nil, fmt.Errorf("unknown encoding %s; use a name such as windows-1251 or shift_jis", Quote(name))
	}
	return from.NewDecoder().Bytes(data)
}

// codePages are the Windows code pages of other scripts than Latin, in the order
// in which they are tried, each with the letters that its text is made of.
var codePages = []struct {
	name    string
	letters *regexp.Regexp
}{
	{"windows-1251", regexp.MustCompile(`[А-яЁёІіЇїЄє]`)},
	{"shift_jis", regexp.MustCompile(`[\p{Han}ぁ-ヿ]`)},
	{"euc-kr", regexp.MustCompile(`\p{Hangul}`)},
	{"gbk", regexp.MustCompile(`\p{Han}`)},
}

// guessCodePage converts bytes that are not UTF-8, and says what it took them for.
func guessCodePage(data []byte) ([]byte, string) {
	mended, whole, stray := mend(data)
	if whole < 2*stray && inRuns(data) {
		for _, page := range codePages {
			if text, _ := fromCodePage(page.name, data); madeOf(text, page.letters) {
				return text, page.name
			}
		}
	}
	if whole >= stray {
		return mended, "UTF-8 with stray bytes of windows-1252"
	}
	text, _ := charmap.Windows1252.NewDecoder().Bytes(data) // every byte has a character
	return text, "windows-1252"
}

// mend reads the stray bytes in UTF-8 as Windows-1252. It counts them, and the
// characters outside ASCII that were whole.
func mend(data []byte) (mended []byte, whole, stray int) {
	for k := 0; k < len(data); {
		r, size := utf8.DecodeRune(data[k:])
		if size > 1 {
			whole++
		} else if r == utf8.RuneError {
			stray, r = stray+1, charmap.Windows1252.DecodeByte(data[k])
		}
		mended, k = utf8.AppendRune(mended, r), k+size
	}
	return mended, whole, stray
}

// inRuns reports whether some three bytes in a row are outside ASCII. Accents
// stand apart among plain letters, while other scripts come in runs.
func inRuns(data []byte) bool {
	run := 0
	for _, b := range data {
		if run++; b < utf8.RuneSelf {
			run = 0
		}
		if run == 3 {
			return true
		}
	}
	return false
}

// madeOf reports whether text has, besides ASCII, only the given letters and a
// little punctuation.
func madeOf(text []byte, letters *regexp.Regexp) bool {
	found, punctuation := 0, 0
	for _, r := range string(text) {
		switch {
		case r < utf8.RuneSelf:
		case letters.MatchString(string(r)):
			found++
		case r != utf8.RuneError && (unicode.IsPunct(r) || unicode.IsSymbol(r) || unicode.IsSpace(r)):
			punctuation++
		default:
			return false
		}
	}
	return found > 4*punctuation
}
