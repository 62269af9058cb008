package chain

import (
	"math/bits"

	"muster/planner/internal/index"
	"muster/planner/logic"
	"muster/planner/task"
)

// maxLetters bounds the memory of one shape's cache.
const maxLetters = 1 << 18

// letterCache remembers the letter of each combination of classes. A
// combination's code is exact: its classes are the digits of one number.
type letterCache struct {
	places  []uint64 // the value of each slot's digit; nil if codes would overflow
	codes   index.Index
	letters []logic.Letter
}

func newLetterCache(check *task.Check) *letterCache {
	cache, place := &letterCache{}, uint64(1)
	for slot := range check.Scope {
		cache.places = append(cache.places, place)
		var overflow uint64
		if overflow, place = bits.Mul64(place, uint64(len(check.Representatives(slot)))); overflow > 0 {
			return &letterCache{}
		}
	}
	return cache
}

// lettersAt returns the check's cache, and sets p.codes to what each node of a
// step adds to a code.
func (p *Product) lettersAt(check *task.Check, chains []Chain, step int) *letterCache {
	if p.letters == nil {
		p.letters = map[int]*letterCache{}
	}
	cache := p.letters[check.Shape]
	if cache == nil || len(cache.letters) > maxLetters {
		cache = newLetterCache(check)
		p.letters[check.Shape] = cache
	}
	for slot, place := range cache.places {
		if slot == len(p.codes) {
			p.codes = append(p.codes, nil)
		}
		classOf, _ := check.Classes(slot)
		p.codes[slot] = p.codes[slot][:0]
		for _, node := range chains[slot][step] {
			p.codes[slot] = append(p.codes[slot], place*uint64(classOf[node.State]))
		}
	}
	return cache
}

func (p *Product) letter(cache *letterCache, check *task.Check, chains []Chain, step int, key uint64) logic.Letter {
	if cache.places != nil {
		var code uint64
		for slot := range chains {
			code += p.codes[slot][p.fields[slot].get(key)]
		}
		if at, fresh := cache.codes.Number(code); !fresh {
			return cache.letters[at]
		}
	}
	p.states = p.states[:0]
	for slot, c := range chains {
		p.states = append(p.states, c[step][p.fields[slot].get(key)].State)
	}
	letter := check.SlotLetter(p.states)
	if cache.places != nil {
		cache.letters = append(cache.letters, letter)
	}
	return letter
}
