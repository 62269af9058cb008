package index

import (
	"math/rand/v2"
	"testing"
)

func TestIndexNumbersKeysLikeAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var x Index
	for round := range 4 {
		want := map[uint64]int32{}
		for range 5000 {
			key := random.Uint64N(2000) << (20 * round)
			number, seen := want[key]
			if !seen {
				number = int32(len(want))
				want[key] = number
			}
			if got, fresh := x.Number(key); got != number || fresh == seen {
				t.Fatalf("Number(%d) = %d, %v; want %d, %v", key, got, fresh, number, !seen)
			}
		}
		x.Reset(round)
	}
}
