package fieldlog

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"navd/internal/fieldlog/store"
	"navd/internal/mcap"
)

func TestACutLogReadsToItsLastWholeChunk(t *testing.T) {
	data, err := os.ReadFile(version1)
	must(t, err)
	whole, path, before := mustRead(t, version1), tempFile(t, data), len(data)
	for size := len(data) - 1; size >= 0; size -= 211 {
		must(t, os.Truncate(path, int64(size)))
		c, err := read(path)
		if errors.Is(err, errNoHeader) && before == 0 {
			continue
		}
		if err != nil || len(c.warnings) != 1 || !slices.Equal(c.inputs, whole.inputs[:len(c.inputs)]) ||
			len(c.inputs) < min(before, len(whole.inputs))-20 {
			t.Fatalf("cut at %d: %d inputs after %d, %v, %v", size, len(c.inputs), before, c.warnings, err)
		}
		before = len(c.inputs)
	}
}

func TestADamagedChunkCostsOnlyItself(t *testing.T) {
	data, err := os.ReadFile(version1)
	must(t, err)
	middle := len(data) / 2
	data[middle+bytes.Index(data[middle:], []byte("zstd"))+200] ^= 0x55
	whole, c := mustRead(t, version1), mustRead(t, tempFile(t, data))
	if lost := len(whole.inputs) - len(c.inputs); lost < 1 || lost > 20 || len(c.warnings) != 1 {
		t.Errorf("%d inputs lost, with %v", lost, c.warnings)
	}
}

func withMetadata(t *testing.T, m mcap.Metadata) string {
	var file bytes.Buffer
	w := mcap.NewWriter(&file, mcap.Header{})
	w.AddMetadata(m)
	must(t, w.Close())
	return tempFile(t, file.Bytes())
}

func TestWhatIsNoRunIsRefusedByName(t *testing.T) {
	later, other := (&Header{}).metadata(), (&Header{RunID: "another"}).metadata()
	later.Values["format_version"] = "3"
	for want, paths := range map[string][]string{
		"not a navd log":    {tempFile(t, []byte("t,ax,ay,az,gx,gy,gz\n"))},
		"another program's": {withMetadata(t, mcap.Metadata{Name: "rosbag2"})},
		"header is damaged": {withMetadata(t, mcap.Metadata{Name: headerName})},
		"format version 3":  {withMetadata(t, later)},
		"holds nothing":     {tempFile(t, nil)},
		"no such file":      {filepath.Join(t.TempDir(), "absent")},
		"not a plain file":  {version1, t.TempDir()},
		"another run":       {version1, withMetadata(t, other)},
		"the same part":     {version1, version1},
	} {
		if _, err := read(paths...); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), paths[len(paths)-1]) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if c := mustRead(t, version1, tempFile(t, nil)); len(c.inputs) == 0 || len(c.warnings) != 1 {
		t.Errorf("an empty last part: %d inputs, %v", len(c.inputs), c.warnings)
	}
}

func TestAFolderOfSeveralRunsIsListed(t *testing.T) {
	dir := t.TempDir()
	if _, err := Find([]string{dir}, 0); err == nil {
		t.Error("an empty folder has a run")
	}
	for _, name := range []string{store.Name(3, 2), store.Name(3, 4), store.Name(7, 1)} {
		must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	for _, run := range []int{0, 4} {
		_, err := Find([]string{dir}, run)
		if several, ok := errors.AsType[*SeveralRunsError](err); !ok || several.List() != "run 3: 0.0 MB, parts 2-4 without [3]\nrun 7: 0.0 MB, parts 1\n" {
			t.Errorf("run %d: %v", run, err)
		}
	}
	if files, err := Find([]string{dir}, 3); err != nil || len(files) != 2 {
		t.Errorf("run 3: %v, %v", files, err)
	}
}
