package store

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// Space measures the file system that holds dir.
func (OS) Space(dir string) (Space, error) {
	var s unix.Statfs_t
	if err := unix.Statfs(dir, &s); err != nil {
		return Space{}, &fs.PathError{Op: "statfs", Path: dir, Err: err}
	}
	block := uint64(s.Frsize)
	return Space{FreeBytes: int64(s.Bavail * block), TotalBytes: int64(s.Blocks * block)}, nil
}

// hold locks a file until it is closed or the process dies. It fails only if
// another has the lock: a file system without locks must still take logs.
func hold(f *os.File) bool { return tryLock(f, unix.LOCK_EX) }

// held says whether a file is held, or may be.
func held(path string) bool {
	f, err := openPlain(path)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer func() { _ = f.Close() }()
	return !tryLock(f, unix.LOCK_SH)
}

func tryLock(f *os.File, how int) bool {
	return !errors.Is(unix.Flock(int(f.Fd()), how|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// openPlain opens for reading, and neither follows a link nor waits on a pipe.
func openPlain(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|unix.O_NOFOLLOW|unix.O_NONBLOCK, 0)
}
