package input_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"muster/planner/input"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func decodeAs(t *testing.T, e encoding.Encoding, text string) *input.Document {
	t.Helper()
	data, err := e.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	doc, err := input.Decode("f", data, 1<<20)
	if err != nil {
		t.Fatalf("%v: %v", e, err)
	}
	return doc
}

func TestDecodeReadsEveryUnicodeForm(t *testing.T) {
	const want = "name: Zoë 区\nnext\n"
	for _, e := range slices.Concat(unicode.All, utf32.All, []encoding.Encoding{
		unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	}) {
		for _, text := range []string{want, "name: Zoe\u0308 区\r\nnext\r\n", "name: Zoë 区\rnext\r\x1a"} {
			if doc := decodeAs(t, e, text); doc.Text != want || doc.Warnings != nil {
				t.Errorf("%v: got %q with warnings %q", e, doc.Text, doc.Warnings)
			}
		}
	}
}

func TestDecodeNeverGuessesACodePageSilently(t *testing.T) {
	doc := decodeAs(t, charmap.Windows1252, "a\nZoë €")
	if doc.Text != "a\nZoë €" || len(doc.Warnings) != 1 || !strings.HasPrefix(doc.Warnings[0], "f:2: this is not UTF-8") {
		t.Errorf("got %q with warnings %q", doc.Text, doc.Warnings)
	}
	for _, c := range []struct {
		page encoding.Encoding
		text string
	}{
		{charmap.Windows1252, "ação, órgão – “é”"}, {charmap.Windows1251, "робот, Чёрный"}, {japanese.ShiftJIS, "救助ロボット, 表"},
		{korean.EUCKR, "구조 로봇"}, {simplifiedchinese.GBK, "救援机器人, 红色"},
	} {
		if doc := decodeAs(t, c.page, c.text); doc.Text != c.text || len(doc.Warnings) != 1 {
			t.Errorf("%v: got %q with warnings %q", c.page, doc.Text, doc.Warnings)
		}
	}
	if doc := decodeAs(t, encoding.Nop, "Zoë, Zo\xeb, é"); doc.Text != "Zoë, Zoë, é" || len(doc.Warnings) != 1 {
		t.Errorf("a stray byte gives %q with warnings %q", doc.Text, doc.Warnings)
	}
	const declared = "version: 1\n# encoding: shift_jis\nname: 救助"
	if doc := decodeAs(t, japanese.ShiftJIS, declared); doc.Text != declared || doc.Warnings != nil {
		t.Errorf("got %q with warnings %q", doc.Text, doc.Warnings)
	}
	t.Setenv("MUSTER_ENCODING", "windows-1251")
	if doc := decodeAs(t, charmap.Windows1251, "ёж"); doc.Text != "ёж" || doc.Warnings != nil {
		t.Errorf("got %q with warnings %q", doc.Text, doc.Warnings)
	}
}

func TestDecodeRefusesWhatIsNotText(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04":                "not plain text",
		"\uFEFFa\n\xe9":             "marked as UTF-8, but line 2 is not",
		"# encoding: klingon\n\xe9": `unknown encoding "klingon"`,
	} {
		_, err := input.Decode("f", []byte(data), 1<<20)
		wantError(t, err, want)
	}
}

func TestReadFileStopsAtTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large")
	if err := os.WriteFile(path, make([]byte, 1<<20+1), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{path, "/dev/zero"} {
		_, err := input.ReadFile(name, 1<<20)
		wantError(t, err, name+": the file is larger than the limit of 1 MiB")
	}
}
