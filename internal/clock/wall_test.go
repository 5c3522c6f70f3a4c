package clock

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"navd/internal/testenv"
)

// The boards boot in 1970, and their wall clock steps whenever a network appears.
func TestNavigationNeverReadsTheWallClock(t *testing.T) {
	reads := regexp.MustCompile(`\btime\.(Now|Since|Until)\b|CLOCK_REALTIME|Gettimeofday|RealtimeEventClock`)
	// A deadline uses only the monotonic part of time.Now.
	harmless := regexp.MustCompile(`Deadline\(time\.Now\(\)`)
	root := os.DirFS(filepath.Join(testenv.Root(t), "internal"))
	var readers []string
	for _, dir := range []string{"aid", "align", "clock", "daemon", "ekf", "engine", "geo", "gnss", "imu", "mech", "ring"} {
		if err := fs.WalkDir(root, dir, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() && strings.HasSuffix(path, "test") {
				return fs.SkipDir // it serves only tests
			}
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			text, err := fs.ReadFile(root, path)
			if strings.HasPrefix(string(text), "//go:build !linux") {
				return err // no daemon runs there
			}
			if reads.Match(harmless.ReplaceAll(text, nil)) {
				readers = append(readers, path)
			}
			return err
		}); err != nil {
			t.Fatal(err)
		}
	}
	if want := []string{"clock/pps/device_linux.go"}; !slices.Equal(readers, want) {
		t.Errorf("the wall clock is read in %v; only %v may, to undo the kernel's use of it", readers, want)
	}
}
