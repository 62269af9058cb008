package store

import (
	"os"
	"strings"
	"testing"
)

func TestStateComesBack(t *testing.T) {
	f := File[int]{Dir: t.TempDir() + "/new", Name: "state"}
	if got, err := f.Load(); got != nil || err != nil {
		t.Fatalf("before a save: %v, %v", got, err)
	}
	if err := f.Save(new(7)); err != nil {
		t.Fatal(err)
	}
	if got, err := f.Load(); err != nil || *got != 7 {
		t.Errorf("%v, %v", got, err)
	}
}

func TestAnUnreadableFileIsSetAsideAndNotOverwritten(t *testing.T) {
	for text, want := range map[string]string{`{"version": 1, "st`: "unexpected end", `{"version": 2, "state": "x"}`: "version 2", `{}`: "not a state file"} {
		f := File[int]{Dir: t.TempDir(), Name: "state"}
		if err := os.WriteFile(f.path(), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := f.Load(); got != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, %v", text, got, err)
		}
		if err := f.Save(new(7)); err != nil {
			t.Fatal(err)
		}
		if kept, _ := os.ReadFile(f.path() + ".unreadable"); string(kept) != text {
			t.Errorf("kept %q", kept)
		}
	}
}
