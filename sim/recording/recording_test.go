package recording

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

func fixture(t testing.TB) string {
	data, err := os.ReadFile("testdata/version1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func copyText(text string) (copied string, finished bool, err error) {
	var out strings.Builder
	finished, err = Copy(&out, "run.jsonl", strings.NewReader(text))
	return out.String(), finished, err
}

func TestVersion1OpensAndLosesNothing(t *testing.T) {
	want := fixture(t)
	for name, text := range map[string]string{
		"as written":        want,
		"saved on Windows":  "\ufeff" + strings.ReplaceAll(want, "\n", "\r\n") + "\r\n",
		"with unknown keys": strings.ReplaceAll(want, `{"t":`, `{"weather":[1],"t":`),
	} {
		if got, finished, err := copyText(text); got != want || !finished || err != nil {
			t.Errorf("%s: finished %v, error %v, copy:\n%s", name, finished, err, got)
		}
	}
}

// A kill can cut the file at any byte, and a power cut can leave zeros after it.
func TestEveryCutKeepsTheWholeRecords(t *testing.T) {
	whole := fixture(t)
	planEnd := strings.Index(whole, "\n"+`{"t":0,"step"`)
	for cut := range len(whole) {
		got, finished, err := copyText(whole[:cut])
		if cut < planEnd {
			if err == nil {
				t.Fatalf("cut at %d, inside the plan: no error", cut)
			}
			continue
		}
		want := whole[:strings.LastIndexByte(whole[:cut+1], '\n')+1]
		if err != nil || got != want || finished != (want == whole) {
			t.Fatalf("cut at %d: %d bytes, not %d; finished %v, error %v", cut, len(got), len(want), finished, err)
		}
	}
	if got, _, err := copyText(whole + `{"t":21,"po` + strings.Repeat("\x00", 4096)); got != whole || err != nil {
		t.Errorf("with zeros at the end: error %v", err)
	}
}

func TestDamageIsNamedWithItsLine(t *testing.T) {
	for _, c := range []struct{ old, damaged, want string }{
		{`{"format":"muster-recording","version":1}`, "version: 1", "run.jsonl:1: not a recording"},
		{`"version":1`, `"version":2`, "run.jsonl:1: the recording has version 2"},
		{`{"t":0,"plan"`, `{"t":0,"old"`, "run.jsonl:2: the first record must be a plan"},
		{`"last_step":2`, `"last_step":-1`, "run.jsonl:2: the plan runs from step 0 to step -1"},
		{`"step_seconds":10`, `"step_seconds":0`, "run.jsonl:2: a step lasts 0 seconds"},
		{`"radius":0.2`, `"radius":-1`, "run.jsonl:2: a robot's radius"},
		{`"cell":4`, `"cell":0`, "run.jsonl:2: the map has"},
		{`"at":[0,2]`, `"at":[0,3]`, "run.jsonl:2: state 2 lies outside"},
		{`,[6,1]]]`, `]]`, "run.jsonl:2: obstacle 0"},
		{`"edges":[[0,1]]`, `"edges":[[0,3]]`, "run.jsonl:2: the edge [0 3]"},
		{`{"task":0,"agent":1`, `{"task":1,"agent":1`, "run.jsonl:2: check 1"},
		{`"route":[1,2]`, `"route":[1,9]`, "run.jsonl:3: agent 0 names"},
		{`"rules":[1]`, `"rules":[2]`, "run.jsonl:3: agent 1 names"},
		{`{"state":1,"do":`, `{"state":7,"do":`, "run.jsonl:3: rule 1"},
		{`,{"state":3,"action":"wait"}`, ``, "run.jsonl:3: step 0 has 2 agents"},
		{`[200,200,0,`, `[`, "run.jsonl:4: 6 pose values for 3 agents"},
		{`{"t":5,`, `{"t":5,,`, "run.jsonl:5: damaged record"},
		{`{"t":5,`, `{"t":5,"end":{},`, "run.jsonl:5: a record holds more than one"},
		{`{"t":15}`, `{"t":1}`, "run.jsonl:11: the time 1 cannot follow 12"},
		{`"number":2`, `"number":0`, "run.jsonl:12: step 0 is out of order"},
	} {
		_, _, err := copyText(strings.Replace(fixture(t), c.old, c.damaged, 1))
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.damaged, err, c.want)
		}
	}
}

// endless repeats a text for ever, and counts what is read of it.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	for k := range p {
		p[k] = e.text[(e.read+k)%len(e.text)]
	}
	e.read += len(p)
	return len(p), nil
}

func TestReadingIsBounded(t *testing.T) {
	header, _, _ := strings.Cut(fixture(t), "\n")
	for _, c := range []struct {
		start, repeated, want string
		most                  int
	}{
		{"", "x", "not a recording", maxHeader},
		{header + "\n", "x", "larger than 32 MiB", maxLine + 2*maxHeader},
		{header + "\n" + `{"plan":{"states":[` + strings.Repeat("{},", maxValues) + "{}]}}", "\n", "more than 2097152 values", maxHeader},
	} {
		rest := &endless{text: c.repeated}
		_, err := Copy(io.Discard, "big", io.MultiReader(strings.NewReader(c.start), rest))
		if err == nil || !strings.Contains(err.Error(), c.want) || rest.read > c.most {
			t.Errorf("got %v after %d bytes, want %s within %d", err, rest.read, c.want, c.most)
		}
	}
	if err := checkSize([]byte("{}\n"), maxBytes+1); err == nil {
		t.Error("a recording past the limit was accepted")
	}
	if n := countValues([]byte(`{"a,[\"{":[1,2]}`)); n != 3 {
		t.Errorf("counted %d values, want 3: those in strings cost nothing", n)
	}
}

// fullDisk takes part of the write that fills it, and has room again afterwards.
type fullDisk struct {
	bytes.Buffer
	room int
}

var errFull = errors.New("disk full")

func (d *fullDisk) Write(p []byte) (int, error) {
	if left := d.room - d.Len(); left > 0 && left < len(p) {
		n, _ := d.Buffer.Write(p[:left])
		return n, errFull
	}
	return d.Buffer.Write(p)
}

func TestWriterAddsNothingAfterAnUnfinishedLine(t *testing.T) {
	text := fixture(t)
	r, err := NewReader("fixture", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	disk := &fullDisk{room: strings.Index(text, `{"t":5`) + 9}
	w := NewWriter(disk)
	var last error
	for record, err := r.Next(); err == nil; record, err = r.Next() {
		last = w.Write(record)
	}
	if !errors.Is(last, errFull) || disk.String() != text[:disk.room] {
		t.Errorf("error %v, %d bytes written with room for %d", last, disk.Len(), disk.room)
	}
}

func TestPoses(t *testing.T) {
	p := NewPoses(5)
	p.Set(0, 1.234, -5.678, -math.Pi/2)
	p.Set(1, 0, 0, 4*math.Pi-1e-9)
	p.Set(2, math.NaN(), 0, 0)
	p.Set(3, 0, 1e12, math.Inf(1))
	if want := (Poses{123, -568, 270, 0, 0, 0, 0, 0, -1, 0, 0, -1, 0, 0, -1}); !slices.Equal(p, want) {
		t.Errorf("got %v, want %v", p, want)
	}
	if got := Point(1.234, 2); *got != [2]float64{1.23, 2} || Point(math.NaN(), 0) != nil {
		t.Errorf("got the point %v, or one that is not a number", got)
	}
}

// FuzzCopy checks that whatever is accepted comes out as a recording that
// copies to itself.
func FuzzCopy(f *testing.F) {
	f.Add(fixture(f))
	f.Add(`{"format":"muster-recording","version":1}
{"plan":{"step_seconds":1,"states":[{}],"agents":[{}]}}
{"step":{"agents":[{"state":-1}]}}
{"t":1,"poses":[0,0,0]}
`)
	f.Fuzz(func(t *testing.T, text string) {
		once, finished, err := copyText(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "run.jsonl:") {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		if twice, again, err := copyText(once); twice != once || again != finished || err != nil {
			t.Fatalf("error %v; copied\n%s\nto\n%s", err, once, twice)
		}
	})
}
