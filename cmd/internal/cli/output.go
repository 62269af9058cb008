package cli

import (
	"fmt"
	"os"
	"path/filepath"
)

// CheckOutput refuses, before the work is done, a path that cannot be
// written to or that would overwrite one of the command's inputs.
func CheckOutput(path string, inputs ...string) error {
	if path == "" {
		return nil
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	there, err := os.Stat(path)
	if err != nil {
		return nil
	}
	if there.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder; name a file, such as %s", path, filepath.Join(path, "plan.json"))
	}
	for _, name := range append(inputs, inputs[0]+".yaml") {
		if read, err := os.Stat(name); err == nil && os.SameFile(read, there) {
			return fmt.Errorf("the output would overwrite %s, which is being read; give it another name", name)
		}
	}
	return nil
}
