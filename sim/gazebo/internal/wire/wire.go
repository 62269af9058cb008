// Package wire reads and writes the few protobuf messages that muster
// exchanges with Gazebo. They have the same field numbers in Fortress's
// ignition.msgs and in gz.msgs, so one codec serves both.
package wire

import (
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// Message is an encoded protobuf message.
//
// The Add methods return it with one more field. The other methods read a
// field, and give the zero value for one that is absent or damaged, so check
// Valid before trusting a message from outside.
type Message []byte

// AddUint appends an unsigned integer or enumeration field.
func (m Message) AddUint(field protowire.Number, v uint64) Message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), v)
}

// AddBool appends a bool field.
func (m Message) AddBool(field protowire.Number, v bool) Message {
	return m.AddUint(field, protowire.EncodeBool(v))
}

// AddDouble appends a double field.
func (m Message) AddDouble(field protowire.Number, v float64) Message {
	return protowire.AppendFixed64(protowire.AppendTag(m, field, protowire.Fixed64Type), math.Float64bits(v))
}

// AddText appends a string field.
func (m Message) AddText(field protowire.Number, v string) Message {
	return protowire.AppendString(protowire.AppendTag(m, field, protowire.BytesType), v)
}

// Add appends a nested message.
func (m Message) Add(field protowire.Number, v Message) Message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), v)
}

// Uint reads an unsigned integer or enumeration field.
func (m Message) Uint(field protowire.Number) uint64 {
	v, _ := protowire.ConsumeVarint(m.find(field, protowire.VarintType))
	return v
}

// Bool reads a bool field.
func (m Message) Bool(field protowire.Number) bool { return m.Uint(field) != 0 }

// Double reads a double field.
func (m Message) Double(field protowire.Number) float64 {
	v, _ := protowire.ConsumeFixed64(m.find(field, protowire.Fixed64Type))
	return math.Float64frombits(v)
}

// Text reads a string field.
func (m Message) Text(field protowire.Number) string { return string(m.Get(field)) }

// Get reads a nested message, which shares m's memory.
func (m Message) Get(field protowire.Number) Message {
	v, _ := protowire.ConsumeBytes(m.find(field, protowire.BytesType))
	return v
}

// Valid reports whether m is a sequence of whole fields.
func (m Message) Valid() bool {
	for len(m) > 0 {
		_, _, n := protowire.ConsumeField(m)
		if n < 0 {
			return false
		}
		m = m[n:]
	}
	return true
}

// find returns the encoded value of a field's last occurrence, or nil.
func (m Message) find(field protowire.Number, kind protowire.Type) (value []byte) {
	for len(m) > 0 {
		number, typ, n := protowire.ConsumeField(m)
		if n < 0 {
			return nil
		}
		if number == field && typ == kind {
			_, _, tag := protowire.ConsumeTag(m)
			value = m[tag:n]
		}
		m = m[n:]
	}
	return value
}
