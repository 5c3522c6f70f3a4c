package store

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"navd/internal/mcap"
)

func TestBudgetRemovesTheOldestByNumber(t *testing.T) {
	dir := t.TempDir()
	first := open(t, OS{}, dir, 3000)
	fill(t, first, 2)
	must(t, first.Close())
	future := time.Now().AddDate(6, 0, 0)
	must(t, os.Chtimes(filepath.Join(dir, Name(1, 1)), future, future))

	s := open(t, OS{}, dir, 3000)
	fill(t, s, 1)
	present(t, dir, [2]int{1, 1}, [2]int{1, 2}, [2]int{2, 1})
	p := begin(t, s)
	present(t, dir, [2]int{1, 2}, [2]int{2, 1}, [2]int{2, 2})
	must(t, write(p, 901))
	present(t, dir, [2]int{2, 1}, [2]int{2, 2})
	equal(t, "used", s.UsedBytes(), 2001)

	// The open part stays, even alone over the budget.
	must(t, write(p, 5000))
	must(t, write(p, 1))
	present(t, dir, [2]int{2, 2})
}

func TestBudgetSparesWhatIsNotNavds(t *testing.T) {
	dir := t.TempDir()
	ours := content(t, Header("1.0"), 5000)
	for name, data := range map[string][]byte{
		"kept.mcap":         ours,
		Name(1, 1) + ".bak": ours,
		Name(1, 2):          content(t, mcap.Header{Library: "navdata 2"}, 5000),
		Name(1, 3):          []byte("notes"),
		Name(1, 7):          ours,
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	must(t, os.Symlink("kept.mcap", filepath.Join(dir, Name(1, 4))))
	must(t, os.Mkdir(filepath.Join(dir, Name(1, 5)), 0o700))
	must(t, syscall.Mkfifo(filepath.Join(dir, Name(1, 6)), 0o600))
	before, err := filepath.Glob(filepath.Join(dir, "*"))
	must(t, err)

	s := open(t, OS{}, dir, 2000)
	fill(t, s, 3)
	for _, path := range before {
		_, err := os.Lstat(path)
		equal(t, path+" is there", err == nil, filepath.Base(path) != Name(1, 7))
	}
	equal(t, "used", s.UsedBytes(), 2000)
}

func TestBudgetSparesALiveDaemon(t *testing.T) {
	dir := t.TempDir()
	other := open(t, OS{}, dir, ample)
	fill(t, other, 1)
	begin(t, other)
	s := open(t, OS{}, dir, 2000)
	fill(t, s, 3)
	present(t, dir, [2]int{1, 1}, [2]int{1, 2}, [2]int{2, 2}, [2]int{2, 3})
	must(t, other.Close())
	fill(t, s, 1)
	present(t, dir, [2]int{2, 3}, [2]int{2, 4})
}

// smallDisk has 100 kB, of which 5 kB are therefore the system's.
type smallDisk struct {
	OS
	othersBytes int64
}

func (d *smallDisk) Space(dir string) (Space, error) {
	space := Space{FreeBytes: 100_000 - d.othersBytes, TotalBytes: 100_000}
	runs, err := Runs(dir)
	for _, run := range runs {
		space.FreeBytes -= run.Bytes
	}
	return space, err
}

func TestSpaceIsKeptForTheSystem(t *testing.T) {
	dir, disk := t.TempDir(), &smallDisk{othersBytes: 92_000}
	s := open(t, disk, dir, ample)
	fill(t, s, 5)
	present(t, dir, [2]int{1, 3}, [2]int{1, 4}, [2]int{1, 5})

	p := begin(t, s)
	must(t, write(p, 2900))
	err := write(p, 1)
	refused(t, err, dir, "kept for the system", "free some space")
	equal(t, "is ErrFull", errors.Is(err, ErrFull), true)
	present(t, dir, [2]int{1, 6})
}

func TestAnotherProgramThatFillsTheDiskDoesNotWipeTheLogs(t *testing.T) {
	dir, disk := t.TempDir(), &smallDisk{}
	s := open(t, disk, dir, ample)
	fill(t, s, 3)
	disk.othersBytes = 96_900
	fill(t, s, 1)
	present(t, dir, [2]int{1, 2}, [2]int{1, 3}, [2]int{1, 4})
}

type stuckDisk struct{ OS }

func (d stuckDisk) Remove(path string) error {
	if filepath.Base(path) == Name(1, 1) {
		return &os.PathError{Op: "remove", Path: path, Err: syscall.EPERM}
	}
	return d.OS.Remove(path)
}

func TestAPartThatCannotBeRemoved(t *testing.T) {
	dir := t.TempDir()
	s := open(t, stuckDisk{}, dir, 2000)
	fill(t, s, 3)
	present(t, dir, [2]int{1, 1}, [2]int{1, 3})
	refused(t, write(begin(t, s), 1000), Name(1, 1), "let navd's user write there")
}

func TestRealSpace(t *testing.T) {
	space, err := OS{}.Space(t.TempDir())
	must(t, err)
	if space.FreeBytes <= 0 || space.FreeBytes > space.TotalBytes {
		t.Fatalf("%+v", space)
	}
}
