package replay

import (
	"context"
	"fmt"
	"io"
	"os"

	"navd/internal/engine"
	"navd/internal/progress"
)

const nothingToSmooth = "there is nothing to smooth, so the rows are as without --smooth: " +
	"it needs an IMU, or two wheels whose heading the fixes have shown"

// smoothing is an engine whose rows are held back for a second pass.
type smoothing struct {
	*engine.Smoother
	store scratchFile
}

func newSmoothing(cfg engine.Config) (*smoothing, error) {
	s := &smoothing{}
	if err := s.store.create(); err != nil {
		return nil, err
	}
	s.Smoother = engine.NewSmoother(cfg, &s.store)
	return s, nil
}

// keep holds a row back. It fails as soon as the disk has, not at the end of a long pass.
func (s *smoothing) keep(row *engine.Solution) error {
	s.Keep(row)
	return s.store.err
}

// finish gives each kept row to write, smoothed, which must add it to the summary again.
func (s *smoothing) finish(ctx context.Context, terminal io.Writer, summary *Summary, write func(*engine.Solution) error) error {
	bar := progress.New(terminal, "smooth, pass 2 of 2", summary.Rows)
	defer bar.Clear()
	summary.Rows, summary.HeadingKnown, summary.Waiting = 0, false, engine.WaitingNothing
	err := s.Rows(func(row *engine.Solution) error {
		if ctx.Err() != nil {
			return fmt.Errorf("smoothing stopped after %d rows: %w", summary.Rows, context.Cause(ctx))
		}
		bar.Set(summary.Rows)
		return write(row)
	})
	if summary.SmoothedBytes = s.store.size; err == nil && s.store.size == 0 {
		summary.Warnings = append(summary.Warnings, nothingToSmooth)
	}
	return err
}

// firstPass returns the label of the forward pass.
func firstPass(smooth bool) string {
	if smooth {
		return "replay, pass 1 of 2"
	}
	return "replay"
}

// scratchFile is a temporary file with no name, so that even a killed replay leaves nothing.
type scratchFile struct {
	*os.File
	named bool // Windows does not unlink an open file
	size  int64
	err   error // the first fault in writing
}

func (f *scratchFile) create() (err error) {
	if f.File, err = os.CreateTemp("", "navd-smooth-"); err != nil {
		return scratchError(err)
	}
	f.named = os.Remove(f.Name()) != nil
	return nil
}

func (f *scratchFile) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.File.WriteAt(p, offset)
	if f.size = max(f.size, offset+int64(n)); err != nil && f.err == nil {
		f.err = scratchError(err)
	}
	return n, f.err
}

func (f *scratchFile) discard() {
	// Neither error matters, since the data is no longer wanted.
	if _ = f.Close(); f.named {
		_ = os.Remove(f.Name())
	}
}

func scratchError(err error) error {
	return fmt.Errorf("--smooth cannot keep its temporary file in %s: %w: make room there, or set TMPDIR to another folder", os.TempDir(), err)
}
