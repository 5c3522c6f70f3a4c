package replay

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTicksAreExportedAsCounts(t *testing.T) {
	dir := t.TempDir()
	if _, _, err := Export(t.Context(), ExportOptions{Files: []string{"../fieldlog/testdata/version2.mcap"}, Dir: dir}); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, "wheel.csv"))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	if last := lines[len(lines)-1]; len(lines) != 51 || lines[0] != "t,left_ticks,right_ticks,arrival" || !strings.Contains(last, ",3196,3294,") {
		t.Errorf("%d lines, from %q to %q", len(lines), lines[0], last)
	}
}
