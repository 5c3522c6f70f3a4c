package store

import (
	"cmp"
	"io/fs"
	"os"
	"sync/atomic"
	"time"
)

// syncInterval is the least time between syncs. It bounds what a pulled plug
// costs, and spares a memory card a sync for every write.
const syncInterval = time.Second

// Part is the open file of a run. A goroutine syncs what has been written, so
// that Write does not wait for a slow card to finish.
type Part struct {
	PartInfo // Bytes grows with each Write

	store  *Store
	file   File
	useful bool // a write has succeeded

	dirty, closing, stopped chan struct{}
	syncErr                 atomic.Pointer[error]
}

func newPart(s *Store, file File, info PartInfo) *Part {
	p := &Part{PartInfo: info, store: s, file: file,
		dirty: make(chan struct{}, 1), closing: make(chan struct{}), stopped: make(chan struct{})}
	go p.keepSynced()
	return p
}

// Write makes room and appends data. It also reports a sync that has failed.
func (p *Part) Write(data []byte) (int, error) {
	if p.store.part != p {
		return 0, &fs.PathError{Op: "write", Path: p.Path, Err: fs.ErrClosed}
	}
	n, err := p.write(data)
	return n, explain(p.store.dir, err)
}

func (p *Part) write(data []byte) (int, error) {
	if err := p.syncErr.Load(); err != nil {
		return 0, *err
	}
	// Writes to a file that someone has removed succeed, and are lost.
	if _, err := os.Lstat(p.Path); err != nil {
		return 0, err
	}
	if err := p.store.makeRoom(int64(len(data))); err != nil {
		return 0, err
	}
	n, err := p.file.Write(data)
	p.Bytes += int64(n)
	p.store.creditBytes = max(0, p.store.creditBytes-int64(n))
	p.useful = p.useful || err == nil
	select {
	case p.dirty <- struct{}{}:
	default:
	}
	return n, err
}

func (p *Part) keepSynced() {
	defer close(p.stopped)
	for {
		select {
		case <-p.closing:
			return
		case <-p.dirty:
		}
		rested := time.After(syncInterval)
		if err := p.file.Sync(); err != nil {
			p.syncErr.Store(&err)
			return
		}
		select {
		case <-p.closing:
			return
		case <-rested:
		}
	}
}

// Close syncs and closes the file. A part in which no write succeeded is
// removed and its number used again, so retries on a bad disk leave no litter.
// Closing twice does nothing.
func (p *Part) Close() error {
	s := p.store
	if s.part != p {
		return nil
	}
	s.part = nil
	close(p.closing)
	<-p.stopped
	err := cmp.Or(p.file.Sync(), p.file.Close())
	if failed := p.syncErr.Load(); failed != nil {
		err = *failed
	}
	if !p.useful && s.disk.Remove(p.Path) == nil {
		s.lastPart--
	} else {
		s.closedBytes += p.Bytes
	}
	return explain(s.dir, err)
}
