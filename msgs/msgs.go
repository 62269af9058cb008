// Package msgs holds the ROS 2 messages that muster's nodes exchange, as plain
// Go structs, and their wire format (CDR). It is pure Go and needs no ROS 2.
//
// The folder is also the ROS 2 interface package muster_msgs. After changing a
// file in msg/, run `go generate ./msgs`.
package msgs

import (
	"fmt"
	"slices"

	"muster/msgs/internal/cdr"
)

//go:generate go run ./internal/msggen

// A Message is a pointer to one of this package's structs.
type Message interface {
	// TypeName returns a name such as "nav_msgs/msg/Odometry". It may be
	// called on a nil pointer.
	TypeName() string
	encode(*cdr.Encoder)
	decode(*cdr.Decoder)
}

// Marshal returns the message as ROS 2 sends it. It fails only if a string or
// sequence is longer than its definition allows.
func Marshal(m Message) ([]byte, error) {
	const usualSize = 768 // holds an Odometry, the most frequent message
	e := cdr.NewEncoder(make([]byte, 0, usualSize))
	m.encode(e)
	data, err := e.Finish()
	if err != nil {
		return nil, fmt.Errorf("cannot encode %s: %w", m.TypeName(), err)
	}
	return data, nil
}

// Unmarshal overwrites m with the message in data, and keeps no reference to
// data. Whatever the input, it takes time and memory in proportion to its
// size. After an error m holds the fields that came before the fault.
func Unmarshal(data []byte, m Message) error {
	d := cdr.NewDecoder(data)
	m.decode(d)
	if err := d.Err(); err != nil {
		return fmt.Errorf("malformed %s: %w", m.TypeName(), err)
	}
	return nil
}

// All returns a new, empty message of every type.
func All() []Message {
	var all []Message
	for _, create := range slices.Concat(standardTypes, musterTypes) {
		all = append(all, create())
	}
	return all
}
