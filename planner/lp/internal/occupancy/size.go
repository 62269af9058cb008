package occupancy

import (
	"fmt"
	"slices"
)

// Size is an estimate of how large a program is. It errs on the large side.
type Size struct {
	Variables, Coefficients float64
}

// astronomical is a size past which estimates stop multiplying.
const astronomical = 1e100

// Within reports whether s is no larger than a limit.
func (s Size) Within(limit Size) bool {
	return s.Variables <= limit.Variables && s.Coefficients <= limit.Coefficients
}

func (s Size) String() string {
	if s.Variables > astronomical {
		return fmt.Sprintf("over %g variables", astronomical)
	}
	return fmt.Sprintf("about %s variables and %s coefficients", roughly(s.Variables), roughly(s.Coefficients))
}

func roughly(n float64) string {
	switch {
	case n < 1e6:
		return fmt.Sprintf("%.0f", n)
	case n < 1e9:
		return fmt.Sprintf("%.1f million", n/1e6)
	default:
		return fmt.Sprintf("%.1e", n)
	}
}

func (s Size) plus(t Size) Size {
	return Size{s.Variables + t.Variables, s.Coefficients + t.Coefficients}
}

func (s Size) times(n float64) Size { return Size{s.Variables * n, s.Coefficients * n} }

// distinct estimates what remains of blocks of the given sizes after
// [linear.Fold]: one block for each kind of agent, where agents are of one kind
// if they have the same dynamics and tasks, and neighbours of the same kinds.
func (f *Fleet) distinct(sizes []Size) Size {
	kinds, numbers, models := make([]int, len(f.agents)), numbering[string]{}, numbering[*dynamics]{}
	for i, d := range f.agents {
		model, _ := models.of(d)
		key := fmt.Sprint(model)
		for _, k := range f.owned[i] {
			key += fmt.Sprint(" ", f.checks[k].Shape, f.checks[k].Task.Probability)
		}
		kinds[i], _ = numbers.of(key)
	}
	for known := 0; known < len(numbers) && len(numbers) <= manyKinds; {
		known, numbers = len(numbers), numbering[string]{}
		before := slices.Clone(kinds)
		for i, a := range f.mission.Agents {
			around := make([]int32, len(a.Neighbors))
			for k, j := range a.Neighbors {
				around[k] = int32(before[j])
			}
			slices.Sort(around)
			kinds[i], _ = numbers.of(string(appendCells(nil, append(around, int32(before[i])))))
		}
	}
	var total Size
	seen := map[int]bool{}
	for i, kind := range kinds {
		if !seen[kind] || len(numbers) > manyKinds {
			seen[kind], total = true, total.plus(sizes[i])
		}
	}
	return total
}

// manyKinds bounds the rounds spent on telling agents apart. Past it they are
// all taken to differ.
const manyKinds = 200
