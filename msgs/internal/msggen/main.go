// Msggen writes the Go types of package msgs: one struct, with its CDR encoder
// and decoder, for each file in msg/ and each standard type in standard.txt.
// It runs in that package's folder, by `go generate`, and needs no ROS 2.
package main

import (
	_ "embed"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

const ownPackage = "muster_msgs"

//go:embed standard.txt
var standardTypes string

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "msggen:", err)
		os.Exit(1)
	}
}

func run() error {
	files, err := generate(os.DirFS("."))
	if err != nil {
		return err
	}
	for name, source := range files {
		if err := os.WriteFile(name, source, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// generate returns the Go files, by name, for the package in the folder.
func generate(folder fs.FS) (map[string][]byte, error) {
	standard, err := parseStandard(standardTypes)
	if err != nil {
		return nil, err
	}
	own, err := readOwn(folder)
	if err != nil {
		return nil, err
	}
	c, err := newCatalog(slices.Concat(standard, own))
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for name, messages := range map[string][]*message{"standard": standard, "muster": own} {
		if files[name+"_gen.go"], err = emit(c, name+"Types", messages); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func readOwn(folder fs.FS) ([]*message, error) {
	names, err := fs.Glob(folder, "msg/*.msg")
	if err != nil {
		return nil, err
	}
	var own []*message
	for _, name := range names {
		text, err := fs.ReadFile(folder, name)
		if err != nil {
			return nil, err
		}
		m, err := parseMessage(ownPackage, strings.TrimSuffix(path.Base(name), ".msg"), string(text))
		if err != nil {
			return nil, err
		}
		own = append(own, m)
	}
	return own, nil
}
