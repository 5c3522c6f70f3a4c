package record

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestReplaceTakesThePlaceOfAProtectedFileAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	path, others := filepath.Join(dir, "pose.toml"), tempPrefix("solution.csv")+"A"
	for _, name := range []string{"pose.toml", tempPrefix(path) + "A", others} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("old"), 0o400); err != nil {
			t.Fatal(err)
		}
	}
	RemoveUnfinished(path)
	err := Replace(path, []byte("new"))
	if text, readErr := os.ReadFile(path); errors.Join(err, readErr) != nil || string(text) != "new" {
		t.Errorf("got %q, %v, %v", text, err, readErr)
	}
	if Replace(dir, nil) == nil {
		t.Error("replaced a folder")
	}
	left, _ := filepath.Glob(filepath.Join(dir, "*"))
	if beside, _ := filepath.Glob(filepath.Join(dir, "..", ".navd-*")); !slices.Equal(left, []string{filepath.Join(dir, others), path}) || beside != nil {
		t.Errorf("left %q and %q", left, beside)
	}
}
