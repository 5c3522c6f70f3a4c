package record

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	writeBufferBytes = 64 << 10
	maxSymlinks      = 40 // as in Linux
)

// File is a buffered output file that takes the place of its path only on Commit, so
// that a run which fails leaves what was there. Devices and pipes are written directly.
type File struct {
	path   string // as the user gave it
	file   *os.File
	buffer *bufio.Writer
	target string // the file to replace; empty when writing directly
	temp   string // the new file's name until then; empty while it has none
}

// Create starts the file for path. It refuses a path that is one of the inputs.
// The caller defers Discard, and calls Commit when all is written.
func Create(path string, inputs ...string) (*File, error) {
	f := &File{path: path}
	if err := f.open(inputs); err != nil {
		f.Discard()
		return nil, f.explain(err)
	}
	f.buffer = bufio.NewWriterSize(f.file, writeBufferBytes)
	return f, nil
}

func (f *File) open(inputs []string) error {
	old, err := os.Stat(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return f.openTemp(followLinks(f.path))
	} else if err != nil {
		return err
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && old.Mode().IsRegular() && os.SameFile(old, info) {
			return fmt.Errorf("it is the input %s; choose another name", input)
		}
	}
	if f.path == "/dev/stdout" {
		f.file = os.Stdout // opening it again would fail for a socket
		return nil
	}
	// This also refuses a write-protected file, which a rename would replace.
	existing, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	if !old.Mode().IsRegular() || namesDescriptor(f.path) {
		f.file = existing
		return nil
	}
	_ = existing.Close() // nothing was written
	if err := f.openTemp(followLinks(f.path)); err != nil {
		return err
	}
	_ = f.file.Chmod(old.Mode().Perm()) // a memory card's FAT has no permissions to keep
	return nil
}

// namesDescriptor reports whether path stands for a file that the caller's shell holds open.
func namesDescriptor(path string) bool {
	return path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/")
}

func (f *File) openTemp(target string) (err error) {
	f.target = target
	if f.file, err = openUnnamed(folderOf(f.target)); err == nil {
		return nil
	}
	temp := f.tempName()
	if f.file, err = os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil {
		f.temp = temp
	}
	return err
}

func (f *File) tempName() string { return folderOf(f.target) + tempPrefix(f.target) + rand.Text() }

// tempPrefix keeps so little of a long name that the whole stays within a file system's 255 bytes.
func tempPrefix(path string) string { return fmt.Sprintf(".navd-%.40s-", filepath.Base(path)) }

// folderOf returns path's folder with its separator. It does not clean the path,
// since ".." after a link is not the folder that it seems to be.
func folderOf(path string) string {
	if dir, _ := filepath.Split(path); dir != "" {
		return dir
	}
	return "." + string(filepath.Separator)
}

// followLinks returns the file that path leads to, which need not exist.
func followLinks(path string) string {
	for range maxSymlinks {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			next = folderOf(path) + next
		}
		path = next
	}
	return path
}

// Write adds to the file.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.buffer.Write(p)
	return n, f.explain(err)
}

// Commit puts the file in its place.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.buffer.Flush(); err != nil || f.target == "" {
		return f.explain(err)
	}
	return f.explain(f.replace())
}

func (f *File) replace() error {
	if err := f.file.Sync(); err != nil {
		return err
	}
	if f.temp == "" {
		f.temp = f.tempName()
		if err := linkUnnamed(f.file, f.temp); err != nil {
			return err
		}
	}
	if err := f.file.Close(); err != nil {
		return err
	}
	return os.Rename(f.temp, f.target)
}

// Discard drops what was written, unless it has been committed.
func (f *File) Discard() {
	// Neither error matters: the data is not wanted, and after Commit both are expected.
	if f.file != nil && f.file != os.Stdout {
		_ = f.file.Close()
	}
	if f.temp != "" {
		_ = os.Remove(f.temp)
	}
}

// explain names the user's path in an error, in place of the temporary one.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("%s: cannot write: %w", f.path, err)
}
