package store

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

const (
	partFormat = "navd-run%06d-part%04d.mcap"
	// maxNumber bounds runs and parts, so that they fit an int everywhere.
	maxNumber = 999_999_999
)

// PartInfo describes one file of a run. Runs and parts count from 1.
type PartInfo struct {
	Path        string
	Run, Number int
	Bytes       int64
}

// Run is what a folder holds of one run of the daemon.
type Run struct {
	Number  int
	Parts   []PartInfo // in order
	Bytes   int64
	Missing []Gap // before and between the parts
}

// Gap is a range of part numbers, with both its ends.
type Gap struct{ First, Last int }

func (g Gap) String() string {
	if g.First == g.Last {
		return fmt.Sprint(g.First)
	}
	return fmt.Sprintf("%d-%d", g.First, g.Last)
}

// Name returns the file name of a part.
func Name(run, part int) string { return fmt.Sprintf(partFormat, run, part) }

// parseName accepts only what Name writes.
func parseName(name string) (run, part int, ok bool) {
	_, err := fmt.Sscanf(name, "navd-run%d-part%d.mcap", &run, &part)
	return run, part, err == nil && min(run, part) >= 1 && max(run, part) <= maxNumber && name == Name(run, part)
}

// Runs lists the runs in a folder, oldest first. It goes by names alone, and
// follows links.
func Runs(dir string) ([]Run, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var parts []PartInfo
	for _, entry := range entries {
		run, number, ok := parseName(entry.Name())
		if !ok {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		// A daemon may have removed it since the folder was read.
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			parts = append(parts, PartInfo{Path: path, Run: run, Number: number, Bytes: info.Size()})
		}
	}
	slices.SortFunc(parts, func(a, b PartInfo) int { return cmp.Or(a.Run-b.Run, a.Number-b.Number) })

	var runs []Run
	for _, part := range parts {
		if len(runs) == 0 || runs[len(runs)-1].Number != part.Run {
			runs = append(runs, Run{Number: part.Run})
		}
		runs[len(runs)-1].add(part)
	}
	return runs, nil
}

func (r *Run) add(part PartInfo) {
	next := 1
	if len(r.Parts) > 0 {
		next = r.Parts[len(r.Parts)-1].Number + 1
	}
	if part.Number > next {
		r.Missing = append(r.Missing, Gap{next, part.Number - 1})
	}
	r.Parts = append(r.Parts, part)
	r.Bytes += part.Bytes
}
