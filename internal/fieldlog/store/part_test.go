package store

import (
	"errors"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

type badDisk struct {
	OS
	createErr, writeErr, syncErr error
	syncTakes                    time.Duration
	syncs                        atomic.Int32
}

type badFile struct {
	File
	disk *badDisk
}

func (d *badDisk) Create(path string) (File, error) {
	if d.createErr != nil {
		return nil, d.createErr
	}
	f, err := d.OS.Create(path)
	return badFile{f, d}, err
}

func (f badFile) Write(p []byte) (int, error) {
	if f.disk.writeErr != nil {
		n, _ := f.File.Write(p[:3])
		return n, f.disk.writeErr
	}
	return f.File.Write(p)
}

func (f badFile) Sync() error {
	f.disk.syncs.Add(1)
	time.Sleep(f.disk.syncTakes)
	return f.disk.syncErr
}

func TestFullDiskAndRetry(t *testing.T) {
	dir, disk := t.TempDir(), &badDisk{}
	s := open(t, disk, dir, ample)
	p := begin(t, s)
	disk.writeErr = syscall.ENOSPC
	for range 3 {
		err := write(p, 10)
		refused(t, err, dir, "the disk is full", "free some space")
		equal(t, "is ErrFull", errors.Is(err, ErrFull), true)
		must(t, p.Close())
		p, err = s.NextPart()
		must(t, err)
	}
	must(t, p.Close())
	present(t, dir, [2]int{1, 1})
	disk.writeErr = nil
	fill(t, s, 1)
	present(t, dir, [2]int{1, 1}, [2]int{1, 2})
}

func TestReadOnlyDiskAndRetry(t *testing.T) {
	dir, disk := t.TempDir(), &badDisk{createErr: syscall.EROFS}
	s := open(t, disk, dir, ample)
	_, err := s.NextPart()
	refused(t, err, dir, "read-only", "mount the disk for writing")
	disk.createErr = nil
	equal(t, "part", begin(t, s).Number, 1)
}

func TestFolderThatGoesAway(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "logs")
	must(t, open(t, OS{}, dir, ample).Close())
	s := open(t, OS{}, dir, ample)
	p := begin(t, s)
	must(t, os.RemoveAll(dir))
	refused(t, write(p, 10), p.Path, "mounted")
	must(t, p.Close())
	fill(t, s, 1)
	present(t, dir, [2]int{2, 2})

	// Another disk, with runs of its own, takes its place.
	must(t, os.RemoveAll(dir))
	must(t, os.Mkdir(dir, 0o700))
	must(t, os.WriteFile(filepath.Join(dir, Name(2, 1)), nil, 0o600))
	fill(t, s, 1)
	present(t, dir, [2]int{2, 1}, [2]int{3, 1})
}

func TestOpenRefuses(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(OS{}, dir, 0)
	refused(t, err, "log.max_size")
	file := filepath.Join(dir, Name(maxNumber, 1))
	must(t, os.WriteFile(file, nil, 0o600))
	_, err = Open(OS{}, file, ample)
	refused(t, err, file, "in the way", "log.dir")
	_, err = Open(OS{}, dir, ample)
	refused(t, err, dir, "999999999")
}

func TestDataIsSyncedEachSecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := &badDisk{}
		p := begin(t, open(t, disk, t.TempDir(), ample))
		for range 10 {
			time.Sleep(230 * time.Millisecond)
			must(t, write(p, 10))
		}
		equal(t, "syncs after 2.3 s", disk.syncs.Load(), 3)
		time.Sleep(time.Minute)
		equal(t, "syncs after the writes have stopped", disk.syncs.Load(), 4)
		must(t, p.Close())
		equal(t, "syncs after Close", disk.syncs.Load(), 5)
	})
}

func TestSlowSyncDelaysNoWriteAndItsFailureIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		p := begin(t, open(t, &badDisk{syncTakes: 5 * time.Second, syncErr: syscall.EIO}, t.TempDir(), ample))
		synctest.Wait()
		must(t, write(p, 10))
		equal(t, "time spent writing", time.Since(start), 0)
		time.Sleep(6 * time.Second)
		refused(t, write(p, 10), "input/output error", "check the disk")
		refused(t, p.Close(), "input/output error")
	})
}
