package store

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"navd/internal/mcap"
)

const ample = 1 << 30

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("got %v, want an error with %q", err, word)
		}
	}
}

// content is size bytes that begin with a header.
func content(t *testing.T, h mcap.Header, size int) []byte {
	var b bytes.Buffer
	must(t, mcap.NewWriter(&b, h).Flush())
	return append(b.Bytes(), make([]byte, size-b.Len())...)
}

func open(t *testing.T, disk Disk, dir string, budget int64) *Store {
	t.Helper()
	s, err := Open(disk, dir, budget)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func write(p *Part, size int) error {
	_, err := p.Write(make([]byte, size))
	return err
}

// begin opens a part and writes its first 100 bytes.
func begin(t *testing.T, s *Store) *Part {
	t.Helper()
	p, err := s.NextPart()
	must(t, err)
	_, err = p.Write(content(t, Header("1.0"), 100))
	must(t, err)
	return p
}

// fill writes whole parts of 1000 bytes.
func fill(t *testing.T, s *Store, parts int) {
	t.Helper()
	for range parts {
		p := begin(t, s)
		must(t, write(p, 900))
		must(t, p.Close())
	}
}

// present checks which runs and parts the folder holds.
func present(t *testing.T, dir string, want ...[2]int) {
	t.Helper()
	runs, err := Runs(dir)
	must(t, err)
	var got [][2]int
	for _, run := range runs {
		for _, p := range run.Parts {
			got = append(got, [2]int{p.Run, p.Number})
		}
	}
	equal(t, "runs and parts", got, want)
}

func TestPartsAreNamedByRunAndNumber(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "logs")
	s := open(t, OS{}, dir, ample)
	fill(t, s, 1)
	p := begin(t, s)
	equal(t, "open part", p.PartInfo, PartInfo{filepath.Join(dir, "navd-run000001-part0002.mcap"), 1, 2, 100})
	equal(t, "used", s.UsedBytes(), 1100)
	present(t, dir, [2]int{1, 1}, [2]int{1, 2})
	_, err := s.NextPart()
	refused(t, err, "still open")
	must(t, s.Close())
	refused(t, write(p, 1), "closed")
}

func TestRunNumbersAreNotUsedAgain(t *testing.T) {
	dir := t.TempDir()
	copied := filepath.Join(dir, Name(41, 3))
	must(t, os.WriteFile(copied, nil, 0o600))
	for want := 42; want < 45; want++ {
		s, err := Open(OS{}, dir, ample)
		must(t, err)
		equal(t, "run", s.Run(), want)
		p := begin(t, s)
		must(t, s.Close())
		must(t, os.Remove(p.Path))
		must(t, os.RemoveAll(copied))
	}
	left, err := os.ReadDir(dir)
	must(t, err)
	equal(t, "files left", len(left), 1)
}

func TestDaemonsThatStartTogetherGetTheirOwnRuns(t *testing.T) {
	dir := t.TempDir()
	const daemons, starts = 4, 10
	runs := make([]int, daemons*starts)
	var group sync.WaitGroup
	for d := range daemons {
		group.Go(func() {
			for i := range starts {
				s, err := Open(OS{}, dir, ample)
				if err != nil {
					t.Error(err)
					return
				}
				runs[d*starts+i] = s.Run()
				_ = s.Close()
			}
		})
	}
	group.Wait()
	slices.Sort(runs)
	equal(t, "different runs", len(slices.Compact(runs)), daemons*starts)
}

func TestListing(t *testing.T) {
	dir := t.TempDir()
	path := func(run, part int) string { return filepath.Join(dir, Name(run, part)) }
	for _, name := range []string{Name(7, 10000), Name(7, 9999), Name(7, 2), Name(3, 1), "field.mcap",
		"navd-run7-part3.mcap", Name(7, 4) + ".bak", Name(0, 1), "navd-run99999999999999999999-part0001.mcap"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("12345"), 0o600))
	}
	must(t, os.Mkdir(path(8, 1), 0o700))
	want := []Run{
		{3, []PartInfo{{path(3, 1), 3, 1, 5}}, 5, nil},
		{7, []PartInfo{{path(7, 2), 7, 2, 5}, {path(7, 9999), 7, 9999, 5}, {path(7, 10000), 7, 10000, 5}}, 15, []Gap{{1, 1}, {3, 9998}}},
	}
	runs, err := Runs(dir)
	must(t, err)
	equal(t, "runs", runs, want)
	equal(t, "gaps", runs[1].Missing[0].String()+" "+runs[1].Missing[1].String(), "1 3-9998")
}
