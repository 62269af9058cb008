// Package index numbers 64-bit keys in the order in which they are first seen.
// It is for inner loops that refill a set thousands of times, where it is
// several times faster than clearing and filling a Go map.
package index

import "math/bits"

// Index is an open-addressing hash table. The zero value is empty.
type Index struct {
	slots []slot
	shift uint
	count int32
}

type slot struct {
	key    uint64
	number int32 // plus one, so that zero is empty
}

// golden is 2^64 divided by the golden ratio, which spreads nearby keys.
const golden = 0x9e3779b97f4a7c15

// Mix folds a number into a hash. It is the finalizer of SplitMix64.
func Mix(hash, x uint64) uint64 {
	hash = (hash ^ x) + golden + hash<<6
	hash = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
	hash = (hash ^ hash>>27) * 0x94d049bb133111eb
	return hash ^ hash>>31
}

// Reset empties the index and sizes it for about the expected number of keys.
func (x *Index) Reset(expected int) {
	width := bits.Len(uint(max(expected, 4)*2 - 1))
	if size := 1 << width; size <= cap(x.slots) {
		x.slots = x.slots[:size]
		clear(x.slots)
	} else {
		x.slots = make([]slot, size)
	}
	x.shift, x.count = uint(64-width), 0
}

// Len returns how many keys have been seen.
func (x *Index) Len() int { return int(x.count) }

// Number returns the key's number, and whether the key is new.
func (x *Index) Number(key uint64) (number int32, fresh bool) {
	if int(x.count)*2 >= len(x.slots) {
		x.grow()
	}
	s := x.find(key)
	if fresh = s.number == 0; fresh {
		x.count++
		*s = slot{key, x.count}
	}
	return s.number - 1, fresh
}

func (x *Index) find(key uint64) *slot {
	for i := key * golden >> (x.shift & 63); ; i = (i + 1) & uint64(len(x.slots)-1) {
		if s := &x.slots[i]; s.number == 0 || s.key == key {
			return s
		}
	}
}

func (x *Index) grow() {
	old, count := x.slots, x.count
	x.slots = nil
	x.Reset(len(old))
	for _, s := range old {
		if s.number != 0 {
			*x.find(s.key) = s
		}
	}
	x.count = count
}
