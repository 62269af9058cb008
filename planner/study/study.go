// Package study writes the three case studies of Cubuktepe, Xu and Topcu,
// "Distributed Policy Synthesis of Multi-Agent Systems with Graph Temporal
// Logic Specifications", as mission files of any size.
//
// Start from [DefaultRescue], [DefaultCrops] or [DefaultPatrol], change the
// fields that matter, and call YAML. Equal fields give equal files.
package study

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
)

// ErrParameter is wrapped by the error for a study that cannot be built.
var ErrParameter = errors.New("bad study parameter")

// maxAgents keeps a mistyped size from filling the memory.
const maxAgents = 100_000

func checkCount(name string, n, least, most int) error {
	if n >= least && n <= most {
		return nil
	}
	return fmt.Errorf("%w: %s must be from %d to %d, not %d", ErrParameter, name, least, most, n)
}

func checkChance(name string, p float64) error {
	if p >= 0 && p <= 1 {
		return nil
	}
	return fmt.Errorf("%w: %s must be from 0 to 1, not %v", ErrParameter, name, p)
}

func checkSlip(slip float64) error {
	if slip >= 0 && slip < 1 {
		return nil
	}
	return fmt.Errorf("%w: slip must be at least 0 and below 1, not %v", ErrParameter, slip)
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// file is a mission being written.
type file struct{ bytes.Buffer }

func newFile(name string, horizon int) *file {
	f := new(file)
	f.line("version: 1\nname: %s\nhorizon: %d", name, horizon)
	return f
}

func (f *file) line(format string, args ...any) {
	fmt.Fprintf(f, format, args...)
	f.WriteByte('\n')
}

func (f *file) edges(names []string, edges []edge) {
	if len(edges) > 0 {
		f.line("edges:")
	}
	for _, e := range edges {
		f.line("- [%s, %s]", names[e[0]], names[e[1]])
	}
}

func (f *file) task(name, agents, formula string, probability float64) {
	f.line("- name: %s\n  agents: %s\n  formula: %q\n  probability: %s", name, agents, formula, decimal(probability))
}

// decimal writes x without an exponent, which YAML 1.1 readers take for text,
// and without the noise in its last binary digits.
func decimal(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 13, 64), 64)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// numbered returns n names that sort in their own order.
func numbered(prefix string, n int) []string {
	width := max(2, len(strconv.Itoa(n-1)))
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%s_%0*d", prefix, width, i)
	}
	return names
}

// cell is a row and a column of a grid.
type cell struct{ row, col int }

func (c cell) String() string { return fmt.Sprintf("r%dc%d", c.row, c.col) }
