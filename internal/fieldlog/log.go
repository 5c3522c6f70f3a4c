package fieldlog

import (
	"cmp"
	"crypto/rand"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog/store"
	"navd/internal/output"
	"navd/internal/ring"
	"navd/internal/saved"
)

const (
	// Name is the log's name among the outputs.
	Name = "log"

	// A disk may stall for as long as the rings last: 40 s at 200 Hz, and 8 s at 1 kHz.
	ringSteps  = 8192
	ringPieces = 8192
	pieceBytes = 256

	// The writer looks at the rings every pollInterval, so that a sample wakes no thread.
	// Only a burst of more than wakeAt entries calls it sooner.
	pollInterval = 100 * time.Millisecond
	wakeAt       = 512

	// closeWait is how long a disk that hangs may keep the daemon from ending.
	closeWait = 5 * time.Second
)

var errSlow = errors.New("the disk is too slow for the log: use a faster one, or change log.dir")

// step is an input with the row that it gave. They travel together, so that a log has
// both or neither.
type step struct {
	input  Input
	row    output.Row
	hasRow bool
}

// The devices whose bytes are kept as they came.
const (
	fromReceiver = iota
	fromBase
	byteSources
)

var byteTopics = [byteSources]Topic{fromReceiver: TopicReceiver, fromBase: TopicBase}

// piece is some of their bytes.
type piece struct {
	source int
	read   clock.Mono
	offset uint64
	size   int
	data   [pieceBytes]byte
}

// Log records one run. Its callers only push to rings, and a goroutine writes. No fault
// of the disk is an error to them: it shows in Status, and the writer keeps trying.
type Log struct {
	steps  *ring.Queue[step]
	pieces *ring.Queue[piece]
	next   step // the fast loop's own

	// What was given so far, whether or not it fitted.
	inputs atomic.Uint64
	bytes  [byteSources]atomic.Uint64

	wake, closing, done chan struct{}

	mu     sync.Mutex // never held while the disk is used
	status output.Status
}

// Open starts a log as the settings describe, of a run that starts from the loaded state.
// The writer calls filter once a second.
func Open(disk store.Disk, s config.Settings, loaded saved.Files, filter func() engine.Status) *Log {
	w := newWriter(disk, s, filter)
	w.header.Loaded = loaded
	go w.run()
	return w.log
}

func newWriter(disk store.Disk, s config.Settings, filter func() engine.Status) *writer {
	return &writer{
		disk: disk, settings: s.Log, filter: filter,
		header: Header{Settings: s.TOML(), RunID: rand.Text()},
		log: &Log{
			steps: ring.NewQueue[step](ringSteps), pieces: ring.NewQueue[piece](ringPieces),
			wake: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{}),
			status: output.Status{Name: Name},
		},
	}
}

// Offer takes the row of the input that Record is given next.
func (l *Log) Offer(row *output.Row) { l.next.row, l.next.hasRow = *row, true }

// Record numbers an input, and queues it with its row. It and Offer are for one
// goroutine, and neither waits nor allocates.
func (l *Log) Record(in *Input) {
	l.next.input = *in
	l.next.input.Number = l.inputs.Add(1)
	l.steps.Push(&l.next)
	l.next.hasRow = false
	l.nudge(l.steps.Len())
}

// Receive queues the receiver's next bytes. It neither waits nor allocates.
func (l *Log) Receive(data []byte, read clock.Mono) { l.queue(fromReceiver, data, read) }

// ReceiveBase does the same for the base's corrections, and may have another goroutine.
func (l *Log) ReceiveBase(data []byte, read clock.Mono) { l.queue(fromBase, data, read) }

func (l *Log) queue(source int, data []byte, read clock.Mono) {
	for len(data) > 0 {
		p := piece{source: source, read: read}
		p.size = copy(p.data[:], data)
		p.offset = l.bytes[source].Add(uint64(p.size)) - uint64(p.size)
		l.pieces.Push(&p)
		data = data[p.size:]
	}
	l.nudge(l.pieces.Len())
}

func (l *Log) nudge(waiting int) {
	if waiting >= wakeAt {
		select {
		case l.wake <- struct{}{}:
		default:
		}
	}
}

// Status counts the inputs that were written, and as lost both inputs and pieces of
// bytes. It may be called from any goroutine, also after Close.
func (l *Log) Status() output.Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	status := l.status
	status.Lost += l.steps.Lost() + l.pieces.Lost()
	if status.Lost > 0 && status.LastLoss == nil {
		status.LastLoss = errSlow
	}
	return status
}

// count adds to the status. A nil cause leaves the last one.
func (l *Log) count(sent, lost uint64, cause error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.status.Sent += sent
	l.status.Lost += lost
	l.status.LastLoss = cmp.Or(cause, l.status.LastLoss)
}

// Close writes what waits, and ends the file.
func (l *Log) Close() {
	close(l.closing)
	select {
	case <-l.done:
	case <-time.After(closeWait):
		l.count(0, uint64(l.steps.Len()+l.pieces.Len())+1, errSlow) // and at least one in the writer's hands
	}
}
