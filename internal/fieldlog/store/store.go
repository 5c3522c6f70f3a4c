package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Store is one run's hold on a folder of logs.
type Store struct {
	disk        Disk
	dir         string
	budgetBytes int64

	claim    *os.File
	run      int
	lastPart int
	part     *Part // the open one, or nil

	closedBytes int64 // in the parts that may be removed, when last counted
	creditBytes int64 // removed for want of space, and not yet written again
}

// Open makes the folder if need be, and takes the next run number.
func Open(disk Disk, dir string, budgetBytes int64) (*Store, error) {
	if budgetBytes <= 0 {
		return nil, fmt.Errorf("the log's disk budget is %d bytes; set log.max_size above 0", budgetBytes)
	}
	s := &Store{disk: disk, dir: dir, budgetBytes: budgetBytes}
	if err := s.keepClaim(); err != nil {
		return nil, explain(dir, err)
	}
	return s, nil
}

// Run returns the run's number. NextPart raises it if the folder has been
// replaced by one in which that number is taken.
func (s *Store) Run() int { return s.run }

// UsedBytes returns how much of the budget is in use, from the first NextPart on.
func (s *Store) UsedBytes() int64 {
	if s.part == nil {
		return s.closedBytes
	}
	return s.closedBytes + s.part.Bytes
}

// NextPart starts the run's next file. The one before must have been closed.
func (s *Store) NextPart() (*Part, error) {
	if s.part != nil {
		return nil, fmt.Errorf("%s is still open", s.part.Path)
	}
	err := s.createPart()
	return s.part, explain(s.dir, err)
}

func (s *Store) createPart() error {
	if err := s.keepClaim(); err != nil {
		return err
	}
	if _, err := s.removable(); err != nil {
		return err
	}
	// A byte, because a full disk may refuse even a name.
	if err := s.makeRoom(1); err != nil {
		return err
	}
	for {
		path := filepath.Join(s.dir, Name(s.run, s.lastPart+1))
		file, err := s.disk.Create(path)
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
		s.lastPart++
		if err == nil {
			s.part = newPart(s, file, PartInfo{Path: path, Run: s.run, Number: s.lastPart})
			return nil
		}
	}
}

// keepClaim claims a run at first, and again if the folder has gone meanwhile.
func (s *Store) keepClaim() error {
	if s.claim != nil && stillNamed(s.claim) {
		return nil
	}
	if err := os.MkdirAll(s.dir, 0o755); err != nil {
		return err
	}
	run, claim, err := claimRun(s.dir, s.run)
	if err != nil {
		return err
	}
	if s.claim != nil {
		_ = s.claim.Close()
	}
	if run != s.run {
		s.lastPart = 0
	}
	s.run, s.claim = run, claim
	return nil
}

// Close closes any open part and ends the run, which other daemons may then remove.
func (s *Store) Close() error {
	var err error
	if s.part != nil {
		err = s.part.Close()
	}
	_ = s.claim.Close() // it holds no data
	return err
}
