package plan

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// Save writes a plan file atomically: after a crash, a kill or a full disk, the
// path holds either the plan that was there or the whole new one.
func Save(path string, p *Plan) error {
	data, err := Marshal(p)
	if err == nil {
		err = replace(path, data)
	}
	if err != nil {
		return fmt.Errorf("%s: the plan was not saved, and what was there is unchanged: %w", path, err)
	}
	return nil
}

func replace(path string, data []byte) error {
	const mode = 0o666 // less the umask
	// A rename would put a file in the place of a device, a pipe or a link.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(path, data, mode)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return renameio.WriteFile(path, data, mode, renameio.WithTempDir(filepath.Dir(path)))
}
