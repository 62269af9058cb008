package cdr

import (
	"encoding/hex"
	"testing"
)

func TestNumbersAreAlignedFromTheEndOfTheHeader(t *testing.T) {
	e := NewEncoder(nil)
	e.Bool(true)
	e.Uint16(2)
	e.Uint8(3)
	e.Uint64(4)
	data, _ := e.Finish()
	if got, want := hex.EncodeToString(data), "00010000"+"0100"+"0200"+"03000000"+"0400000000000000"; got != want {
		t.Fatalf("encoded %s, want %s", got, want)
	}
	d := NewDecoder(data)
	if !d.Bool() || d.Uint16() != 2 || d.Uint8() != 3 || d.Uint64() != 4 || d.Err() != nil {
		t.Errorf("decoded other numbers (error: %v)", d.Err())
	}
}

func TestBoundsHoldBothWays(t *testing.T) {
	e := NewEncoder(nil)
	e.String("name", "abc", 3)
	data, err := e.Finish()
	if err != nil || NewDecoder(data).String("name", 3) != "abc" {
		t.Fatalf("a string as long as its bound was refused (%v)", err)
	}
	if d := NewDecoder(data); d.String("name", 2) != "" || d.Err() == nil {
		t.Error("decoded a string past its bound")
	}
	e.Bytes("data", make([]byte, 3), 2)
	if _, err := e.Finish(); err == nil {
		t.Error("encoded a sequence past its bound")
	}
}
