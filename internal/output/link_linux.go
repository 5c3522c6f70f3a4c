package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// link is the symbolic link to a stream's pty. A hidden lock file beside it keeps a second
// navd off, and tells a link that a killed navd has left from another program's.
type link struct {
	path   string
	target string // what the link holds, if it is ours
	lock   *os.File
}

func (l *link) beside(suffix string) string {
	return filepath.Join(filepath.Dir(l.path), "."+filepath.Base(l.path)+".navd-"+suffix)
}

func claimLink(path string) (*link, error) {
	l := &link{path: path}
	target, _ := os.Readlink(path) // empty for what is no link
	if strings.HasPrefix(target, terminalDir) && (exists(l.beside("lock")) || !exists(target)) {
		l.target = target
	}
	if err := l.checkOurs(); err != nil {
		return nil, err
	}
	err := os.MkdirAll(filepath.Dir(path), 0o755)
	if err == nil {
		l.lock, err = os.OpenFile(l.beside("lock"), os.O_RDWR|os.O_CREATE|unix.O_NOFOLLOW, 0o600)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: name a path in a folder that navd may write to", err)
	}
	if err := unix.Flock(int(l.lock.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		_ = l.lock.Close() // it is empty
		return nil, fmt.Errorf("%s is in use by another navd: stop that, or name another path", path)
	}
	return l, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// checkOurs returns nil if the path is free or holds our link.
func (l *link) checkOurs() error {
	if target, err := os.Readlink(l.path); !exists(l.path) || err == nil && target == l.target {
		return nil
	}
	return fmt.Errorf("%s exists and is not navd's link: remove it, or name another path", l.path)
}

// point moves the link in one step, so that a reader never finds it missing.
func (l *link) point(target string) error {
	if err := l.checkOurs(); err != nil {
		return err
	}
	next := l.beside("next")
	if err := os.Remove(next); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.Symlink(target, next); err != nil {
		return err
	}
	if err := os.Rename(next, l.path); err != nil {
		return err
	}
	l.target = target
	return nil
}

// release removes the link and the lock. Whatever it fails to remove, the next start takes over.
func (l *link) release() {
	if l.checkOurs() == nil {
		_ = os.Remove(l.path)
	}
	_ = os.Remove(l.lock.Name())
	_ = l.lock.Close()
}
