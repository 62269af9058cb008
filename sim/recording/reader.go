package recording

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// maxHeader bounds the first line, so that a large file of another kind is
// refused without being read.
const maxHeader = 4096

// Reader reads a recording one record at a time, in bounded memory.
type Reader struct {
	name       string
	in         *bufio.Reader
	text       []byte // the current line
	line, size int
	sequence   sequence
}

// NewReader reads the first line of a recording. Errors begin with name.
func NewReader(name string, in io.Reader) (*Reader, error) {
	r := &Reader{name: name, in: bufio.NewReaderSize(in, maxHeader), line: 1}
	text, err := r.in.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return nil, r.fail(err)
	}
	var header struct {
		Format  string
		Version int
	}
	if json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &header) != nil || header.Format != format {
		return nil, r.fail(errors.New("not a recording; `muster run MISSION --record FILE` makes one"))
	}
	if header.Version != version {
		return nil, r.fail(fmt.Errorf("the recording has version %d, and this muster reads version %d", header.Version, version))
	}
	return r, nil
}

// Next returns the next record, or io.EOF after the last whole one.
func (r *Reader) Next() (*Record, error) {
	for {
		err := r.readLine()
		last := errors.Is(err, io.EOF)
		switch {
		case err != nil && !last:
			return nil, r.fail(err)
		case last && !json.Valid(r.text) && r.sequence.plan == nil:
			return nil, r.fail(errors.New("the recording ends before the run began"))
		case last && !json.Valid(r.text):
			return nil, io.EOF
		case len(bytes.TrimSpace(r.text)) > 0:
			return r.decode()
		}
	}
}

func (r *Reader) readLine() error {
	r.line++
	r.text = r.text[:0]
	err := bufio.ErrBufferFull
	for errors.Is(err, bufio.ErrBufferFull) && len(r.text) <= maxLine {
		var part []byte
		part, err = r.in.ReadSlice('\n')
		r.text = append(r.text, part...)
	}
	r.size += len(r.text)
	if tooLarge := checkSize(r.text, r.size); tooLarge != nil {
		return tooLarge
	}
	return err
}

func (r *Reader) decode() (*Record, error) {
	record := new(Record)
	if err := json.Unmarshal(r.text, record); err != nil {
		return nil, r.fail(fmt.Errorf("damaged record: %w", err))
	}
	if err := r.sequence.add(record); err != nil {
		return nil, r.fail(err)
	}
	return record, nil
}

func (r *Reader) fail(err error) error { return fmt.Errorf("%s:%d: %w", r.name, r.line, err) }

// Copy checks the recording in src and writes its whole records to dst. It
// reports whether the run reached its end. Errors begin with name.
func Copy(dst io.Writer, name string, src io.Reader) (finished bool, err error) {
	r, err := NewReader(name, src)
	if err != nil {
		return false, err
	}
	w := NewWriter(dst)
	for {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			return finished, nil
		}
		if err != nil {
			return false, err
		}
		if err := w.Write(record); err != nil {
			return false, r.fail(err)
		}
		finished = finished || record.End != nil
	}
}
