package sample

import (
	"bytes"
	"testing"
)

func TestMissionsAreValidAndRepeatable(t *testing.T) {
	for _, kind := range []Kind{Small, Medium, SmallCoupled, MediumCoupled} {
		for seed := range uint64(100) {
			m, checks := kind.Mission(t, seed)
			if m.Coupled() != kind.Coupled || len(checks) == 0 || !bytes.Equal(kind.YAML(seed), kind.YAML(seed)) {
				t.Fatalf("seed %d does not give a repeatable %+v:\n%s", seed, kind, kind.YAML(seed))
			}
		}
	}
}
