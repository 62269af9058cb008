package view

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/google/renameio/v2"

	"muster/sim/recording"
	"muster/sim/viewer"
)

const (
	fileMode   = 0o666 // less the umask
	folderMode = 0o777
)

// prepare makes a path's folder, and returns where the path leads. It refuses
// to lose a file that does not begin as the one to be written will.
func prepare(path, magic, kind string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return path, os.MkdirAll(filepath.Dir(path), folderMode)
	}
	if !info.Mode().IsRegular() {
		return "", fmt.Errorf("%s: not a file, so %s cannot go there", path, kind)
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	start, err := io.ReadAll(io.LimitReader(file, int64(len(magic))))
	if err != nil {
		return "", err
	}
	if !strings.HasPrefix(magic, string(start)) {
		return "", fmt.Errorf("%s: this file is not %s, so it was left as it is; remove it or choose another name", path, kind)
	}
	return filepath.EvalSymlinks(path)
}

// recordFile is a recording on disk. It is created by the first write, so an
// older one stays until there is something to put in its place.
type recordFile struct {
	path string
	file *os.File
	err  error // why it is cut short
}

// newRecordFile finds out before a run whether it can be recorded at a path.
func newRecordFile(path string) (*recordFile, error) {
	path, err := prepare(path, recording.Magic, "a recording")
	if err != nil {
		return nil, err
	}
	_, absent := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, fileMode)
	if err != nil {
		return nil, err
	}
	if err = file.Close(); absent != nil {
		err = errors.Join(err, os.Remove(path))
	}
	return &recordFile{path: path}, err
}

// append writes nothing after a failure, so an unfinished line is the last.
// It returns the failure once.
func (f *recordFile) append(lines []byte) error {
	if f.err != nil {
		return nil
	}
	if f.file == nil {
		if f.file, f.err = os.Create(f.path); f.err != nil {
			return f.err
		}
	}
	_, f.err = f.file.Write(lines)
	return f.err
}

func (f *recordFile) close() error {
	if f.file != nil {
		f.err, f.file = cmp.Or(f.err, f.file.Close()), nil
	}
	if f.err != nil {
		return fmt.Errorf("the recording is cut short: %w", f.err)
	}
	return nil
}

// checkPage finds out before a run whether its page can be saved afterwards.
func checkPage(path string) error {
	return withPage(path, func(*renameio.PendingFile) error { return nil })
}

// SavePage writes a feed as one HTML file, atomically. It replaces no file but
// an earlier page.
func SavePage(path string, feed *viewer.Feed) error {
	return withPage(path, func(file *renameio.PendingFile) error {
		if err := feed.WriteHTML(file); err != nil {
			return fmt.Errorf("%s: the page was not saved: %w", path, err)
		}
		return file.CloseAtomicallyReplace()
	})
}

func withPage(path string, write func(*renameio.PendingFile) error) error {
	target, err := prepare(path, viewer.Magic, "a saved page")
	if err != nil {
		return err
	}
	file, err := renameio.NewPendingFile(target, renameio.WithPermissions(fileMode), renameio.WithTempDir(filepath.Dir(target)))
	if err != nil {
		return fmt.Errorf("%s: the page cannot be saved: %w", path, err)
	}
	defer func() { _ = file.Cleanup() }() // it only removes what is left of the temporary file
	return write(file)
}
