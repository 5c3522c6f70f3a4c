package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// ErrFull says that there is no room for the log.
var ErrFull = errors.New("the disk is full")

// Disk is the file operations that a bad disk upsets.
type Disk interface {
	// Create makes a file that must not yet exist.
	Create(path string) (File, error)
	Remove(path string) error
	Space(dir string) (Space, error)
}

// File is a part being written. Sync may run during a Write.
type File interface {
	io.WriteCloser
	Sync() error
}

// Space describes a file system, as an ordinary user sees it.
type Space struct {
	FreeBytes, TotalBytes int64
}

// OS is the real Disk.
type OS struct{}

// Create makes a file whose name survives a power failure.
func (OS) Create(path string) (File, error) {
	f, err := create(path)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Remove removes a file.
func (OS) Remove(path string) error { return os.Remove(path) }

func create(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return nil, err
	}
	// Not every file system can sync a folder; a failing disk shows in the file's own sync.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return f, nil
}

// explain adds to a disk's error what to do about it.
func explain(dir string, err error) error {
	var advice string
	switch {
	case err == nil:
		return nil
	case errors.Is(err, ErrFull):
		advice = "free some space"
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		err, advice = fmt.Errorf("%w (%w)", ErrFull, err), "free some space"
	case errors.Is(err, syscall.EROFS):
		advice = "mount the disk for writing"
	case errors.Is(err, fs.ErrPermission):
		advice = "let navd's user write there"
	case errors.Is(err, fs.ErrNotExist):
		advice = "check that the disk is mounted"
	case errors.Is(err, syscall.ENOTDIR):
		advice = "move the file that is in the way"
	default:
		advice = "check the disk"
	}
	return fmt.Errorf("cannot log to %s: %w; %s, or change log.dir", dir, err, advice)
}
