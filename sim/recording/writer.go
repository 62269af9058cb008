package recording

import (
	"encoding/json"
	"fmt"
	"io"
)

const (
	format  = "muster-recording"
	version = 1
)

// Magic is how every recording that muster writes begins.
const Magic = `{"format":"` + format + `"`

// Writer appends records to a recording.
type Writer struct {
	w        io.Writer
	size     int
	sequence sequence
	failed   error
}

// NewWriter returns a writer that hands w whole lines, one call per record.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Write appends a record, or refuses one that a [Reader] would refuse. Once
// the destination has failed it writes no more, so that an unfinished line is
// always the last.
func (w *Writer) Write(r *Record) error {
	if w.failed != nil {
		return w.failed
	}
	line, err := json.Marshal(r)
	if err != nil {
		return err
	}
	line = append(line, '\n')
	if w.size == 0 {
		line = fmt.Appendf(nil, "%s,\"version\":%d}\n%s", Magic, version, line)
	}
	if err := checkSize(line, w.size+len(line)); err != nil {
		return err
	}
	if err := w.sequence.add(r); err != nil {
		return err
	}
	w.size += len(line)
	_, w.failed = w.w.Write(line)
	return w.failed
}
