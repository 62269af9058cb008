package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/renameio/v2"
)

// table is a section's result.
type table struct {
	rows  [][]string // the first is the header
	notes []string
}

func newTable(header ...string) *table {
	return &table{rows: [][]string{header, slices.Repeat([]string{"---"}, len(header))}}
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// String returns the table in Markdown.
func (t *table) String() string {
	var text strings.Builder
	for _, row := range t.rows {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
	}
	fmt.Fprintf(&text, "\n<sub>%s</sub>\n", strings.Join(t.notes, " "))
	return text.String()
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "**missed**"
}

// figure gives a number to some significant digits, or whole if it is longer, with its thousands marked.
func figure(x float64, digits int) string {
	if x != 0 {
		digits -= 1 + int(math.Floor(math.Log10(math.Abs(x))))
	}
	text := strconv.FormatFloat(x, 'f', max(0, digits), 64)
	for k := len(text) - 3; digits <= 0 && k > strings.Count(text, "-"); k -= 3 {
		text = text[:k] + "," + text[k:]
	}
	return text
}

func seconds(s float64) string      { return figure(s, 3) + " s" }
func milliseconds(s float64) string { return figure(1e3*s, 3) + " ms" }
func megabytes(mb float64) string   { return figure(mb, 2) + " MB" }
func times(ratio float64) string    { return figure(ratio, 3) + "×" }

// around returns a page's text up to and from the markers of a section, both included.
func around(page, name string) (before, after string, err error) {
	text, err := os.ReadFile(page)
	if err != nil {
		return "", "", err
	}
	opening, closing := "<!-- bench:"+name+" -->\n", "<!-- /bench:"+name+" -->"
	before, rest, _ := strings.Cut(string(text), opening)
	_, after, found := strings.Cut(rest, closing)
	if !found {
		return "", "", fmt.Errorf("%s has no line %s followed by %s", page, strings.TrimSpace(opening), closing)
	}
	return before + opening, closing + after, nil
}

// rewrite replaces what stands between the markers of a section.
func rewrite(page, name, content string) error {
	before, after, err := around(page, name)
	if err != nil {
		return err
	}
	return renameio.WriteFile(page, []byte(before+"\n"+content+"\n"+after), 0o666)
}

// conditions says on what and when the figures were measured.
func conditions(ctx context.Context) string {
	machine := fmt.Sprintf("%s, %d cores", runtime.GOARCH, runtime.NumCPU())
	if model := procField("cpuinfo", "model name"); model != "" {
		machine = model + ", " + machine
	}
	if kb, err := strconv.ParseFloat(strings.TrimSuffix(procField("meminfo", "MemTotal"), " kB"), 64); err == nil {
		machine += fmt.Sprintf(", %.0f GB", kb/(1<<20))
	}
	version := runtime.Version()
	if commit, err := execute(ctx, cores, "git", "rev-parse", "--short", "HEAD"); err == nil {
		version += ", commit " + strings.TrimSpace(string(commit.output))
	}
	return fmt.Sprintf("%s; %s; %s.", machine, version, time.Now().Format(time.DateOnly))
}

func procField(file, key string) string {
	text, _ := os.ReadFile("/proc/" + file) // only Linux has it
	if match := regexp.MustCompile(`(?m)^` + key + `\s*:\s*(.*)$`).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}
