// Package cdr reads and writes plain CDR, the wire format of ROS 2 messages
// (OMG DDS-XTypes 1.3, encoding version 1).
//
// A payload is a four-byte header that names the byte order, then the fields
// in order. A number is aligned to its own size, counted from the end of the
// header. A string or sequence starts with its length as a uint32; a string
// ends with a zero byte, which its length includes.
package cdr

import (
	"encoding/binary"
	"fmt"
	"math"
)

const (
	headerSize   = 4
	bigEndian    = 0 // second byte of the header
	littleEndian = 1
)

// Unbounded is the bound of a string or sequence that has none.
const Unbounded = 0

// An Encoder builds one little-endian payload. It keeps the first error, so
// callers check once, in Finish.
type Encoder struct {
	buf []byte
	err error
}

// NewEncoder starts a payload, reusing the storage of buf, which may be nil.
func NewEncoder(buf []byte) *Encoder {
	return &Encoder{buf: append(buf[:0], 0, littleEndian, 0, 0)}
}

// Finish returns the payload.
func (e *Encoder) Finish() ([]byte, error) {
	if e.err != nil {
		return nil, e.err
	}
	return e.buf, nil
}

func (e *Encoder) align(size int) {
	for (len(e.buf)-headerSize)&(size-1) != 0 {
		e.buf = append(e.buf, 0)
	}
}

// Bool writes one byte, 0 or 1.
func (e *Encoder) Bool(v bool) {
	if v {
		e.Uint8(1)
	} else {
		e.Uint8(0)
	}
}

// Uint8 writes one byte.
func (e *Encoder) Uint8(v uint8) { e.buf = append(e.buf, v) }

// Uint16 writes two aligned bytes.
func (e *Encoder) Uint16(v uint16) {
	e.align(2)
	e.buf = binary.LittleEndian.AppendUint16(e.buf, v)
}

// Uint32 writes four aligned bytes.
func (e *Encoder) Uint32(v uint32) {
	e.align(4)
	e.buf = binary.LittleEndian.AppendUint32(e.buf, v)
}

// Uint64 writes eight aligned bytes.
func (e *Encoder) Uint64(v uint64) {
	e.align(8)
	e.buf = binary.LittleEndian.AppendUint64(e.buf, v)
}

// Float32 writes an IEEE 754 single.
func (e *Encoder) Float32(v float32) { e.Uint32(math.Float32bits(v)) }

// Float64 writes an IEEE 754 double.
func (e *Encoder) Float64(v float64) { e.Uint64(math.Float64bits(v)) }

// Length starts a sequence of n elements in the named field.
func (e *Encoder) Length(field string, n, bound int) {
	e.checkBound(field, n, bound)
	e.Uint32(uint32(n))
}

// Bytes writes a whole sequence of bytes.
func (e *Encoder) Bytes(field string, v []byte, bound int) {
	e.Length(field, len(v), bound)
	e.buf = append(e.buf, v...)
}

// String writes a string of at most bound bytes.
func (e *Encoder) String(field, v string, bound int) {
	e.checkBound(field, len(v), bound)
	e.Uint32(uint32(len(v) + 1))
	e.buf = append(append(e.buf, v...), 0)
}

func (e *Encoder) checkBound(field string, n, bound int) {
	if bound == Unbounded {
		bound = math.MaxInt32
	}
	if n > bound && e.err == nil {
		e.err = fmt.Errorf("%s has length %d, and the limit is %d", field, n, bound)
	}
}
