package cdr

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

var errTruncated = errors.New("the message ends too early")

// A Decoder reads one payload of either byte order. After the first error
// every read returns zero, so callers check once, in Err.
type Decoder struct {
	body []byte // the payload less its header
	pos  int
	big  bool
	err  error
}

// NewDecoder starts on a payload. Nothing that it returns aliases data.
func NewDecoder(data []byte) *Decoder {
	switch {
	case len(data) < headerSize:
		return &Decoder{err: errTruncated}
	case data[0] != 0 || data[1] > littleEndian:
		return &Decoder{err: fmt.Errorf("encoding %#x is not plain CDR", data[:2])}
	}
	return &Decoder{body: data[headerSize:], big: data[1] == bigEndian}
}

// Err returns the first error. Bytes left over are none: middlewares pad
// payloads, and a later release may append fields.
func (d *Decoder) Err() error { return d.err }

func (d *Decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
	d.body, d.pos = nil, 0
}

var zeros [8]byte

// number returns the next aligned size bytes, or zeros past the end.
func (d *Decoder) number(size int) []byte {
	start := (d.pos + size - 1) &^ (size - 1)
	if start+size > len(d.body) {
		d.fail(errTruncated)
		return zeros[:size]
	}
	d.pos = start + size
	return d.body[start:d.pos]
}

// Bool reads one byte; any but 0 is true.
func (d *Decoder) Bool() bool { return d.Uint8() != 0 }

// Uint8 reads one byte.
func (d *Decoder) Uint8() uint8 { return d.number(1)[0] }

// Uint16 reads two aligned bytes.
func (d *Decoder) Uint16() uint16 {
	if d.big {
		return binary.BigEndian.Uint16(d.number(2))
	}
	return binary.LittleEndian.Uint16(d.number(2))
}

// Uint32 reads four aligned bytes.
func (d *Decoder) Uint32() uint32 {
	if d.big {
		return binary.BigEndian.Uint32(d.number(4))
	}
	return binary.LittleEndian.Uint32(d.number(4))
}

// Uint64 reads eight aligned bytes.
func (d *Decoder) Uint64() uint64 {
	if d.big {
		return binary.BigEndian.Uint64(d.number(8))
	}
	return binary.LittleEndian.Uint64(d.number(8))
}

// Float32 reads an IEEE 754 single.
func (d *Decoder) Float32() float32 { return math.Float32frombits(d.Uint32()) }

// Float64 reads an IEEE 754 double.
func (d *Decoder) Float64() float64 { return math.Float64frombits(d.Uint64()) }

// Length reads the length of a sequence whose elements each take at least
// minSize bytes. It refuses a length that the rest of the payload cannot hold,
// which keeps the memory of a decoded message proportional to its payload.
func (d *Decoder) Length(field string, minSize, bound int) int {
	n := uint64(d.Uint32())
	if left := len(d.body) - d.pos; n*uint64(minSize) > uint64(left) {
		d.fail(fmt.Errorf("%s claims length %d, but only %d bytes follow", field, n, left))
		return 0
	}
	if bound != Unbounded && n > uint64(bound) {
		d.fail(fmt.Errorf("%s is longer than its limit", field))
		return 0
	}
	return int(n)
}

func (d *Decoder) run(field string, bound int) []byte {
	n := d.Length(field, 1, bound)
	d.pos += n
	return d.body[d.pos-n : d.pos]
}

// Bytes reads a whole sequence of bytes; an empty one is nil.
func (d *Decoder) Bytes(field string, bound int) []byte {
	return append([]byte(nil), d.run(field, bound)...)
}

// String reads a string of at most bound bytes.
func (d *Decoder) String(field string, bound int) string {
	if bound != Unbounded {
		bound++ // the closing zero
	}
	b := d.run(field, bound)
	if len(b) == 0 {
		return "" // some middlewares leave the zero out of an empty string
	}
	if b[len(b)-1] != 0 {
		d.fail(fmt.Errorf("%s does not end in a zero byte", field))
		return ""
	}
	return string(b[:len(b)-1])
}

// Make returns a slice of n elements, or nil for none, so that an empty
// sequence decodes to a field's zero value.
func Make[T any](n int) []T {
	if n == 0 {
		return nil
	}
	return make([]T, n)
}
