package output

import (
	"errors"
	"fmt"
	"sync"
	"time"
)

// lookInterval is how soon a reader is noticed while no rows flow.
const lookInterval = 100 * time.Millisecond

var errNoReader = errors.New("no program has the pty open")

// ptyServer serves programs that expect a receiver's port. Its link names a terminal to
// which nothing has been written. A program that opens that one keeps it, and the link
// moves on to a new one. So no reader inherits another's unread rows, modes or lock,
// however quickly it follows, and several can read at once.
type ptyServer struct {
	*audience
	link    *link
	watcher watcher

	looking sync.Mutex
	spare   *terminal
	retry   bool // the last reader could not be taken on, so only the watcher tries
}

func openPTY(path string, readers *audience) (*ptyServer, error) {
	link, err := claimLink(path)
	if err != nil {
		return nil, err
	}
	s := &ptyServer{audience: readers, link: link}
	if err := s.renewSpare(); err != nil {
		link.release()
		return nil, err
	}
	s.explain(errNoReader)
	s.watcher = watch(lookInterval, func() { s.look(true) })
	return s, nil
}

func (s *ptyServer) renewSpare() error {
	spare, err := newTerminal()
	if err != nil {
		return err
	}
	if err := s.link.point(spare.path); err != nil {
		spare.discard()
		return err
	}
	s.spare = spare
	return nil
}

// look takes on the program that has opened the spare terminal, if one has.
func (s *ptyServer) look(mayRetry bool) {
	s.looking.Lock()
	defer s.looking.Unlock()
	used := s.spare
	if s.retry && !mayRetry || !used.isUsed() {
		return
	}
	err := s.renewSpare()
	if s.retry = err != nil; s.retry {
		s.explain(fmt.Errorf("cannot take a reader on: %w", err))
		return
	}
	s.explain(errNoReader)
	s.admit(used.master)
}

func (s *ptyServer) send(message []byte) {
	s.look(false)
	s.audience.send(message)
}

func (s *ptyServer) close() {
	s.watcher.stop()
	s.link.release()
	s.spare.discard()
	s.audience.close()
}
