// Package store keeps a node's state on disk, so that it survives a restart.
package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// version is that of the files' format.
const version = 1

type envelope[T any] struct {
	Version int `json:"version"`
	State   *T  `json:"state"`
}

// File is a JSON file that holds one T. With no Dir it keeps nothing.
type File[T any] struct{ Dir, Name string }

func (f File[T]) path() string { return filepath.Join(f.Dir, f.Name+".json") }

// Save replaces the file atomically: after a crash or a full disk it holds the
// old state or the whole new one.
func (f File[T]) Save(state *T) error {
	if f.Dir == "" {
		return nil
	}
	data, err := json.Marshal(envelope[T]{version, state})
	if err == nil {
		err = os.MkdirAll(f.Dir, 0o750)
	}
	if err == nil {
		err = renameio.WriteFile(f.path(), data, 0o640, renameio.WithTempDir(f.Dir))
	}
	if err != nil {
		return fmt.Errorf("cannot save %s: %w", f.path(), err)
	}
	return nil
}

// Load returns the saved state, or nil if there is none. A file that it cannot
// understand is an error, and is renamed so that the next Save leaves it alone.
func (f File[T]) Load() (*T, error) {
	if f.Dir == "" {
		return nil, nil
	}
	data, err := os.ReadFile(f.path())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var saved envelope[T]
	err = json.Unmarshal(data, &saved)
	switch {
	case saved.Version > version:
		err = fmt.Errorf("it has version %d, and this muster reads up to %d", saved.Version, version)
	case err == nil && (saved.Version < 1 || saved.State == nil):
		err = errors.New("it is not a state file")
	case err == nil:
		return saved.State, nil
	}
	aside := f.path() + ".unreadable"
	return nil, errors.Join(fmt.Errorf("cannot use %s, which is now %s: %w", f.path(), aside, err), os.Rename(f.path(), aside))
}
