package output

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"navd/internal/clock"
)

const (
	maxConsumers = 16                     // of one stream
	drainTime    = 500 * time.Millisecond // for the last rows, at shutdown
)

// port is a consumer's connection or device. Close ends a Read or a Write in progress.
type port interface {
	io.ReadWriteCloser
	SetWriteDeadline(time.Time) error
}

// audience gives each message to every consumer of a stream of bytes.
type audience struct {
	header       []byte
	messageBytes int
	drainTime    time.Duration
	tally        *tally
	running      sync.WaitGroup

	mu        sync.Mutex
	consumers []*consumer
	absence   error // why there is none
}

type consumer struct {
	port    port
	backlog *backlog
	mute    atomic.Bool // it has closed its own direction, and may or may not still listen
}

func newAudience(f *format, counts *tally) *audience {
	return &audience{header: f.header, messageBytes: f.maxBytes, drainTime: drainTime, tally: counts}
}

// explain sets the cause of the rows that are lost while there is no consumer.
func (a *audience) explain(absence error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.absence = absence
}

func (a *audience) isEmpty() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return len(a.consumers) == 0
}

// admit takes a port over, and serves it from the next message on. Beyond maxConsumers
// it closes the port instead, unless a mute consumer can make room.
func (a *audience) admit(p port) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.consumers) == maxConsumers {
		i := slices.IndexFunc(a.consumers, func(c *consumer) bool { return c.mute.Load() })
		if i < 0 {
			a.running.Go(func() { _ = p.Close() }) // nothing was written, but a terminal lingers
			return
		}
		a.dismissLocked(a.consumers[i])
	}
	c := &consumer{port: p, backlog: newBacklog(a.messageBytes, a.tally)}
	a.consumers = append(a.consumers, c)
	a.running.Go(func() { a.write(c) })
	a.running.Go(func() { a.discardInput(c) })
}

func (a *audience) send(message []byte) {
	now := clock.Now()
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.consumers) == 0 {
		a.tally.lost(1, a.absence)
	}
	for _, c := range a.consumers {
		c.backlog.push(message, now)
	}
}

// write finishes each message that it begins, so a consumer never sees part of a row
// followed by another.
func (a *audience) write(c *consumer) {
	defer func() { _ = c.port.Close() }() // every loss has been counted
	if len(a.header) > 0 {
		_, _ = c.port.Write(a.header) // a fault shows again at the first row
	}
	message := make([]byte, 0, a.messageBytes)
	for {
		var ok bool
		if message, ok = c.backlog.pop(message); !ok {
			return
		}
		if _, err := c.port.Write(message); err != nil {
			a.dismiss(c)
			a.tally.lost(1+c.backlog.close(), writeFault(err))
			return
		}
		a.tally.sent()
	}
}

func writeFault(err error) error {
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return errBlocked
	}
	return fmt.Errorf("the consumer has gone: %w", err)
}

// discardInput keeps a consumer that talks from blocking, and notices one that has gone.
func (a *audience) discardInput(c *consumer) {
	if _, err := io.Copy(io.Discard, c.port); err != nil {
		a.dismiss(c)
	}
	c.mute.Store(true)
}

func (a *audience) dismiss(c *consumer) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.dismissLocked(c)
}

func (a *audience) dismissLocked(c *consumer) {
	a.consumers = slices.DeleteFunc(a.consumers, func(other *consumer) bool { return other == c })
	c.finish(time.Now())
}

// finish makes the consumer's writer end, at the deadline or sooner.
func (c *consumer) finish(deadline time.Time) {
	_ = c.port.SetWriteDeadline(deadline) // it fails only if the port is closed already
	c.backlog.close()
}

// close follows the last admit.
func (a *audience) close() {
	deadline := time.Now().Add(a.drainTime)
	a.mu.Lock()
	for _, c := range a.consumers {
		c.finish(deadline)
	}
	a.mu.Unlock()
	a.running.Wait()
}

// watcher calls a function at intervals, until it is stopped.
type watcher struct{ stopping, done chan struct{} }

func watch(interval time.Duration, look func()) watcher {
	w := watcher{make(chan struct{}), make(chan struct{})}
	go func() {
		defer close(w.done)
		ticks := time.NewTicker(interval)
		defer ticks.Stop()
		for {
			select {
			case <-ticks.C:
				look()
			case <-w.stopping:
				return
			}
		}
	}()
	return w
}

func (w watcher) stop() {
	close(w.stopping)
	<-w.done
}
