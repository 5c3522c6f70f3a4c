package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A daemon claims a run by making an empty file, and holds a lock on it while
// it lives. The highest claim stays after its logs are gone, so no number is
// used twice. Being only a name, it needs no room and cannot be half written.
const claimFormat = ".navd-run%06d"

// claimTries is far more than the daemons that could start at one instant.
const claimTries = 100

func claimPath(dir string, run int) string {
	return filepath.Join(dir, fmt.Sprintf(claimFormat, run))
}

// claimRun takes a run number above all in dir, and no lower than atLeast.
func claimRun(dir string, atLeast int) (int, *os.File, error) {
	for range claimTries {
		highest, _, err := scanRuns(dir)
		if err != nil {
			return 0, nil, err
		}
		run := max(highest+1, atLeast)
		if run > maxNumber {
			return 0, nil, fmt.Errorf("a file there has run number %d, the last that there is", highest)
		}
		claim, err := create(claimPath(dir, run))
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return 0, nil, err
		}
		if hold(claim) && confirm(dir, run) {
			return run, claim, nil
		}
		_ = claim.Close()
	}
	return 0, nil, errors.New("other programs keep taking the next run number")
}

// confirm checks that a claim is still the highest, and clears the dead ones
// below it. If it is not, its number may have been used and cleared meanwhile.
func confirm(dir string, run int) bool {
	highest, claims, err := scanRuns(dir)
	if err != nil || highest != run {
		return false
	}
	for _, old := range claims {
		if path := claimPath(dir, old); old < run && !held(path) {
			_ = os.Remove(path) // one that stays does no harm
		}
	}
	return true
}

// scanRuns returns the highest run number of any name, and the claimed runs.
func scanRuns(dir string) (highest int, claims []int, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		name := entry.Name()
		if run, _, ok := parseName(name); ok {
			highest = max(highest, run)
		} else if _, err := fmt.Sscanf(name, ".navd-run%d", &run); err == nil && run <= maxNumber && name == fmt.Sprintf(claimFormat, run) {
			highest, claims = max(highest, run), append(claims, run)
		}
	}
	return highest, claims, err
}

// stillNamed says whether an open file is still the one at its path.
func stillNamed(f *os.File) bool {
	open, err := f.Stat()
	if err != nil {
		return false
	}
	named, err := os.Lstat(f.Name())
	return err == nil && os.SameFile(open, named)
}
