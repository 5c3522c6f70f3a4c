package record

import (
	"cmp"
	"errors"
	"os"
	"runtime"
	"strings"
	"syscall"
)

// Replace makes data the content of one of navd's own files. A power cut leaves the old
// content or the new. Unlike Create it takes the place of whatever has the name, whoever
// owns it.
func Replace(path string, data []byte) error {
	f := &File{path: path}
	defer f.Discard()
	if err := f.openTemp(path); err != nil {
		return err
	}
	if _, err := f.file.Write(data); err != nil {
		return err
	}
	if err := f.replace(); err != nil {
		return err
	}
	return SyncFolder(folderOf(path))
}

// SyncFolder makes a change of a folder's names outlast a power cut.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" { // which refuses to sync a folder
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	if err = dir.Sync(); errors.Is(err, syscall.EINVAL) { // not every file system can
		err = nil
	}
	return cmp.Or(err, dir.Close())
}

// RemoveUnfinished removes what a power cut has left half written for path.
func RemoveUnfinished(path string) {
	entries, _ := os.ReadDir(folderOf(path)) // a folder that cannot be read shows when it is used
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), tempPrefix(path)) {
			_ = os.Remove(folderOf(path) + e.Name()) // it does no harm if it stays
		}
	}
}
