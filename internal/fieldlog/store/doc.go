// Package store keeps the files of the field log in a folder: their names, the
// disk budget, and getting data onto the disk.
//
//	s, err := store.Open(store.OS{}, dir, budgetBytes)
//	part, err := s.NextPart() // navd-run000012-part0001.mcap
//	w := mcap.NewWriter(part, store.Header(version))
//	...
//	err = errors.Join(w.Close(), part.Close())
//
// Every call may wait for the disk, so none belongs on the per-sample path. A
// Store and its Part are for one goroutine. After an error from Open, call Open
// again later; after any other, close the part and call NextPart later.
//
// # Room
//
// Before a write that would exceed the budget, the oldest parts are removed: by
// run and part number, as the wall clock may be wrong. Only a regular file with
// a part's name and navd's [Header] is counted or removed. The open part is never
// removed, so keep parts well below the budget. The run of another live daemon
// is left to that daemon's budget.
//
// Some of the disk is kept free for the system. At that limit the logs stop
// growing: new data replaces the oldest, byte for byte, so that another program
// that fills the disk does not wipe the logs. With nothing to replace, a write
// fails with [ErrFull].
//
// # Testing with a bad disk
//
// Give [Open] a [Disk] that embeds [OS] and wraps the files that it creates:
//
//	type badDisk struct{ store.OS }
//	type badFile struct{ store.File }
//
//	func (d badDisk) Create(path string) (store.File, error) {
//		f, err := d.OS.Create(path) // read-only: return nil, syscall.EROFS
//		return badFile{f}, err
//	}
//
//	func (f badFile) Write(p []byte) (int, error) {
//		return 0, syscall.ENOSPC // slow: wait on a channel, then f.File.Write(p)
//	}
//
// Sync is called from another goroutine, and delays only Close.
package store
