package input

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
)

// Row is a line of a CSV document. Its cells have no space around them.
type Row struct {
	Position Position
	Cells    []string
}

// Cell returns a cell, or "" past the end of the row.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// CSV finds the header, which is the first row that isHeader accepts when it is
// parted by commas, semicolons, tabs or bars. It returns that and the rows after
// it, without empty ones, comments and repeats of the header. Whatever is above
// the header, such as a title, is passed over. A row's Cells are reused for the
// next row. With no header in the first 100 lines, ok is false.
func (d *Document) CSV(isHeader func(cells []string) bool) (header Row, rows iter.Seq[Row], ok bool) {
	const searched = 100
	number, offset := 0, 0
	for line := range strings.Lines(d.Text) {
		if number++; number > searched {
			break
		}
		offset += len(line)
		for _, separator := range ",;\t|" {
			cells, err := newCSVReader(line, separator).Read()
			if cells = trimCells(cells); err == nil && len(cells) > 1 && !isComment(cells) && isHeader(cells) {
				header = Row{Position{d.Name, number}, cells}
				return header, d.csvRows(header, newCSVReader(d.Text[offset:], separator)), true
			}
		}
	}
	return Row{}, nil, false
}

func newCSVReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = separator, -1, true
	r.TrimLeadingSpace = separator != '\t'
	return r
}

// isComment tells "# a remark" from a row that starts with a spreadsheet's #REF!.
func isComment(cells []string) bool {
	return strings.HasPrefix(cells[0], "# ") || len(cells) == 1 && strings.HasPrefix(cells[0], "#")
}

// trimCells takes off the space around each cell and the empty cells at the end.
func trimCells(cells []string) []string {
	for k := range cells {
		cells[k] = strings.TrimSpace(cells[k])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (d *Document) csvRows(header Row, r *csv.Reader) iter.Seq[Row] {
	at := func(line int) Position { return Position{d.Name, header.Position.Line + line} }
	return func(yield func(Row) bool) {
		for d.err == nil {
			cells, err := r.Read()
			if failed, ok := errors.AsType[*csv.ParseError](err); ok {
				d.Fail(at(failed.StartLine), "not valid CSV: %w", failed.Err)
			}
			if errors.Is(err, io.EOF) || d.err != nil {
				return
			}
			line, _ := r.FieldPos(0)
			switch cells = trimCells(cells); {
			case len(cells) == 0 || isComment(cells) || slices.Equal(cells, header.Cells):
			case len(cells) > len(header.Cells):
				d.Fail(at(line), "the row has %d cells and the header %d; a decimal comma, or a comma in a name without quotes, does that",
					len(cells), len(header.Cells))
			case !yield(Row{at(line), cells}):
				return
			}
		}
	}
}
