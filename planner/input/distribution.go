package input

import (
	"math"
	"slices"
)

const (
	// sumTolerance accepts thirds written with five or more decimals.
	sumTolerance = 1.1e-5

	// sumRoundoff is what adding the shares may lose. A sum that close to 1 is
	// left alone, so that reading what was written changes nothing.
	sumRoundoff = 1e-14
)

// Share is one of a set of names, by number, with its probability.
type Share struct {
	Of int
	P  float64
}

// Distribution reads a mapping from names to probabilities that sum to 1, or
// one name, which is then certain. Shares of 0 are left out.
func (v Value) Distribution(names *Names, kind string) []Share {
	if v.kind != Mapping {
		return []Share{{v.In(names, kind), 1}}
	}
	var shares []Share
	sum := 0.0
	for key, value := range v.Entries() {
		share := Share{key.In(names, kind), value.Probability()}
		if slices.ContainsFunc(shares, func(s Share) bool { return s.Of == share.Of }) {
			key.repeated()
		}
		if sum += share.P; share.P > 0 {
			shares = append(shares, share)
		}
	}
	switch off := math.Abs(sum - 1); {
	case off > sumTolerance && sum < 1:
		v.Fail("%sthe probabilities sum to %.7g, not 1; add the missing %.4g to one of them", v.prefix(), sum, off)
	case off > sumTolerance:
		v.Fail("%sthe probabilities sum to %.7g, not 1; take the extra %.4g from one of them", v.prefix(), sum, off)
	case off > sumRoundoff*float64(len(shares)):
		for k := range shares {
			shares[k].P /= sum
		}
	}
	return shares
}
