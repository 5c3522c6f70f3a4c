package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"navd/internal/mcap"
)

const (
	// The system needs room for its journal and an upgrade: this much, or this
	// fraction of a small disk.
	reserveBytes    = 200_000_000
	reserveFraction = 20 // one part in

	library = "navd"
	// headerBytes is more than any header of navd's, and bounds the reading of other files.
	headerBytes = 4096
)

// Header returns the header with which a part must begin to count as navd's own.
func Header(version string) mcap.Header { return mcap.Header{Library: library + " " + version} }

// IsNavd says whether navd wrote a header.
func IsNavd(h mcap.Header) bool {
	name, _, _ := strings.Cut(h.Library, " ")
	return name == library
}

// makeRoom removes what must go before size bytes are written.
func (s *Store) makeRoom(size int64) error {
	space, err := s.disk.Space(s.dir)
	if err != nil {
		return err
	}
	reserve := min(reserveBytes, space.TotalBytes/reserveFraction)
	// Some network and FUSE file systems give no size at all.
	tight := func() bool { return space.TotalBytes > 0 && space.FreeBytes-size < reserve }
	if !tight() {
		s.creditBytes = 0
	}
	cramped := func() bool { return tight() && s.creditBytes < size }
	overBudget := func() bool { return s.closedBytes > 0 && s.UsedBytes()+size > s.budgetBytes }
	if !cramped() && !overBudget() {
		return nil
	}

	parts, err := s.removable()
	if err != nil {
		return err
	}
	var stuck error // one file that cannot be removed must not shield the rest
	for _, part := range parts {
		if !cramped() && !overBudget() {
			break
		}
		if err := s.disk.Remove(part.Path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			stuck = err
			continue
		}
		s.closedBytes -= part.Bytes
		s.creditBytes += part.Bytes
		space.FreeBytes += part.Bytes
	}
	switch {
	case stuck != nil && (cramped() || overBudget()):
		return stuck
	case cramped():
		return fmt.Errorf("%w (the last %d MB are kept for the system)", ErrFull, reserve/1e6)
	}
	return nil
}

// removable lists the parts that the budget may take, oldest first, and counts them.
func (s *Store) removable() ([]PartInfo, error) {
	runs, err := Runs(s.dir)
	if err != nil {
		return nil, err
	}
	var parts []PartInfo
	s.closedBytes = 0
	for _, run := range runs {
		if run.Number != s.run && held(claimPath(s.dir, run.Number)) {
			continue
		}
		for _, part := range run.Parts {
			if open := s.part != nil && part.Path == s.part.Path; !open && hasNavdHeader(part.Path) {
				parts = append(parts, part)
				s.closedBytes += part.Bytes
			}
		}
	}
	return parts, nil
}

// hasNavdHeader is false for a link, and for what cannot be read.
func hasNavdHeader(path string) bool {
	f, err := openPlain(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	r, err := mcap.NewReader(io.LimitReader(f, headerBytes))
	return err == nil && IsNavd(r.Header())
}
