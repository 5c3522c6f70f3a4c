package fieldlog

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"navd/internal/fieldlog/store"
)

// SeveralRunsError says that a folder does not tell which run is meant.
type SeveralRunsError struct {
	Dir  string
	Runs []store.Run
	Want int // the run that was asked for and is not there, or zero
}

func (e *SeveralRunsError) Error() string {
	if e.Want != 0 {
		return fmt.Sprintf("%s: there is no run %d here: choose another with --run NUMBER", e.Dir, e.Want)
	}
	return fmt.Sprintf("%s: there are %d runs here: choose one with --run NUMBER, such as --run %d for the latest", e.Dir, len(e.Runs), e.Runs[len(e.Runs)-1].Number)
}

// List returns a line for each run.
func (e *SeveralRunsError) List() string {
	var b strings.Builder
	for _, run := range e.Runs {
		fmt.Fprintf(&b, "run %d: %.1f MB, parts %v", run.Number, float64(run.Bytes)/1e6, store.Gap{First: run.Parts[0].Number, Last: run.Parts[len(run.Parts)-1].Number})
		if inner := slices.DeleteFunc(slices.Clone(run.Missing), func(g store.Gap) bool { return g.First == 1 }); len(inner) > 0 {
			fmt.Fprintf(&b, " without %v", inner)
		}
		b.WriteByte('\n')
	}
	return b.String()
}

// Find returns the files that paths stand for: themselves, or for a folder the parts of
// a run in it. The run may be zero where there is only one.
func Find(paths []string, run int) ([]string, error) {
	dir := paths[0]
	if info, err := os.Stat(dir); err != nil || !info.IsDir() || len(paths) > 1 {
		if run != 0 {
			return nil, fmt.Errorf("%s: --run chooses among the runs in one folder: name that folder", dir)
		}
		return paths, nil
	}
	runs, err := store.Runs(dir)
	if err != nil {
		return nil, cannotRead(dir, err)
	}
	i := slices.IndexFunc(runs, func(r store.Run) bool { return r.Number == run || run == 0 && len(runs) == 1 })
	switch {
	case len(runs) == 0:
		return nil, fmt.Errorf("%s: no file here has a log's name, such as %s: name the log's files themselves, or give other recordings with --imu and --gnss", dir, store.Name(1, 1))
	case i < 0:
		return nil, &SeveralRunsError{dir, runs, run}
	}
	var files []string
	for _, part := range runs[i].Parts {
		files = append(files, part.Path)
	}
	return files, nil
}

func cannotRead(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: cannot read: %w", path, err)
}
