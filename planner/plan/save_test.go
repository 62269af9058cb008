package plan

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestFullDiskKeepsTheOldPlan saves in a child process whose files cannot grow
// past 512 bytes, which fails a write as a full disk does.
func TestFullDiskKeepsTheOldPlan(t *testing.T) {
	p := walkPlan()
	if path := os.Getenv("PLAN_TEST_SAVE_TO"); path != "" {
		p.Method = "another"
		wantError(t, Save(path, p), "the plan was not saved")
		return
	}
	folder := t.TempDir()
	path := filepath.Join(folder, "plan.json")
	if err := Save(path, p); err != nil {
		t.Fatal(err)
	}
	child := exec.Command("sh", "-c", `ulimit -f 1 && exec "$0" -test.run=`+t.Name(), os.Args[0])
	child.Env = append(os.Environ(), "PLAN_TEST_SAVE_TO="+path)
	if output, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if !bytes.Equal(must(os.ReadFile(path)), must(Marshal(p))) || len(must(os.ReadDir(folder))) != 1 {
		t.Errorf("the folder changed: %v", must(os.ReadDir(folder)))
	}
}

// A kill can only harm a file that is written in place.
func TestSaveReplacesTheFileAndKeepsALink(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "plan.json"), filepath.Join(folder, "current")
	if err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, link)); err != nil {
		t.Fatal(err)
	}
	old := must(os.Stat(path))
	if err := Save(link, walkPlan()); err != nil {
		t.Fatal(err)
	}
	must(Load(path, nil))
	if now := must(os.Stat(path)); os.SameFile(old, now) || now.Mode() != old.Mode() || must(os.Readlink(link)) != path {
		t.Error("the plan was written in place, or lost its mode or its link")
	}
}
