package linear

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// WriteMPS writes p in free MPS format, after the given comment lines. Solvers
// disagree on how to ask for a maximum, so the file minimises the negated cost.
func WriteMPS(w io.Writer, p *Program, comments ...string) error {
	out := bufio.NewWriterSize(w, 1<<16)
	for _, line := range comments {
		fmt.Fprintln(out, "*", line)
	}
	fmt.Fprint(out, "NAME muster FREE\nROWS\n N cost\n")
	for r := range p.RHS {
		fmt.Fprintf(out, " E r%d\n", r)
	}
	fmt.Fprintln(out, "COLUMNS")
	for j := range p.Cost {
		if err := writeColumn(out, p, j); err != nil {
			return err
		}
	}
	fmt.Fprintln(out, "RHS")
	for r, rhs := range p.RHS {
		if rhs != 0 {
			fmt.Fprintf(out, " rhs r%d %v\n", r, rhs)
		}
	}
	if len(p.Binary) > 0 {
		fmt.Fprintln(out, "BOUNDS")
	}
	for _, j := range slices.Sorted(slices.Values(p.Binary)) {
		fmt.Fprintf(out, " BV bound x%d\n", j)
	}
	fmt.Fprintln(out, "ENDATA")
	return out.Flush()
}

func writeColumn(out *bufio.Writer, p *Program, j int) error {
	rows, values := p.Column(j)
	text := out.AvailableBuffer()
	if p.Cost[j] != 0 || len(rows) == 0 {
		text = fmt.Appendf(text, " x%d cost %v\n", j, 0-p.Cost[j])
	}
	for k, r := range rows {
		text = strconv.AppendInt(append(text, " x"...), int64(j), 10)
		text = strconv.AppendInt(append(text, " r"...), int64(r), 10)
		text = append(strconv.AppendFloat(append(text, ' '), values[k], 'g', -1, 64), '\n')
	}
	_, err := out.Write(text)
	return err
}
