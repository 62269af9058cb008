package reproduce

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// Table is the result of one experiment.
type Table struct {
	Name    string     `json:"name"`
	Title   string     `json:"title"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
	Notes   []string   `json:"notes"` // how to read it, and how it compares with the paper
}

// String returns the table in Markdown, with its columns aligned.
func (t *Table) String() string {
	lines := slices.Concat([][]string{t.Columns, slices.Repeat([]string{"---"}, len(t.Columns))}, t.Rows)
	widths := make([]int, len(t.Columns))
	for _, line := range lines {
		for k, cell := range line {
			widths[k] = max(widths[k], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "## %s\n\n", t.Title)
	for _, line := range lines {
		for k, cell := range line {
			fmt.Fprintf(&text, "| %-*s ", widths[k], cell)
		}
		text.WriteString("|\n")
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&text, "\n%s\n", note)
	}
	return text.String()
}

func (t *Table) note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

func (t *Table) save(dir string) error {
	var sheet bytes.Buffer
	if err := csv.NewWriter(&sheet).WriteAll(slices.Concat([][]string{t.Columns}, t.Rows)); err != nil {
		return err
	}
	path := filepath.Join(dir, t.Name)
	return errors.Join(os.WriteFile(path+".csv", sheet.Bytes(), 0o666), os.WriteFile(path+".md", []byte(t.String()), 0o666))
}
