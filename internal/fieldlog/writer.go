package fieldlog

import (
	"cmp"
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog/store"
	"navd/internal/mcap"
)

const (
	// chunkSpan is the age at which a chunk is written. With the wait for the next poll,
	// a daemon that is killed loses under half a second.
	chunkSpan = 350 * time.Millisecond

	// chunkBytes bounds a chunk while the writer catches up.
	chunkBytes = 512 << 10

	retryInterval = time.Second // between tries of a disk that has failed
	aidsInterval  = time.Second
	trackInterval = 200 * time.Millisecond // a map is slow to draw more points
)

// place is how far a log has come, in inputs and in the receiver's bytes.
type place struct{ inputs, bytes uint64 }

// writer moves the rings' entries to the disk.
type writer struct {
	log      *Log
	disk     store.Disk
	settings config.Log
	filter   func() engine.Status
	header   Header

	store    *store.Store // nil until the folder has been opened
	part     *store.Part
	out      *mcap.Writer // nil while no part is open
	channels [topicCount]uint16
	codec    codec
	message  Message

	piece piece
	step  step

	at, flushed            place  // with the open chunk, and without
	heldInputs, heldPieces uint64 // in the open chunk
	fault                  error  // the disk's last
	failedAt               place  // where that left the log

	now, flushAt, retryAt, aidsAt, trackAt clock.Mono
}

func (w *writer) run() {
	defer close(w.log.done)
	w.header.Build = ThisBuild() // here, since it may read the whole executable
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for {
		w.work(clock.Now())
		select {
		case <-poll.C:
		case <-w.log.wake:
		case <-w.log.closing:
			w.finish(clock.Now())
			return
		}
	}
}

// work empties the rings, and does what is due.
func (w *writer) work(now clock.Mono) {
	if w.now = now; w.out == nil && now >= w.retryAt {
		w.openPart()
	}
	for range w.log.pieces.Len() {
		w.log.pieces.Pop(&w.piece)
		w.putPiece(&w.piece)
	}
	for range w.log.steps.Len() {
		w.log.steps.Pop(&w.step)
		w.putStep(&w.step)
	}
	if w.out != nil && now >= w.aidsAt {
		w.aidsAt = now.Add(aidsInterval - pollInterval/2)
		for _, w.message.Aid = range w.filter().Aids {
			w.put(TopicAid, now)
		}
	}
	if w.out != nil && now >= w.flushAt {
		w.flush()
	}
}

func (w *writer) finish(now clock.Mono) {
	w.retryAt, w.aidsAt, w.flushAt = now, now, now
	w.settings.PartBytes = math.MaxInt64 // so that the last chunk starts no empty part
	w.work(now)
	if w.out != nil {
		w.markGap(place{w.log.inputs.Load(), w.log.bytes.Load()}, now)
		w.closePart(w.out.Close())
	}
	if w.store != nil {
		_ = w.store.Close() // its last part has been closed
	}
}

func (w *writer) putStep(s *step) {
	if w.out == nil {
		w.log.count(0, 1, w.fault)
		return
	}
	in := &s.input
	w.markGap(place{in.Number - 1, w.at.bytes}, in.Arrival)
	w.message.Input = *in
	w.put(inputTopics[in.Event.Kind], in.Arrival)
	if s.hasRow {
		w.message.Row = s.row
		w.put(TopicSolution, in.Arrival)
		if s.row.Known.Has(engine.KnownHorizontal) && in.Arrival >= w.trackAt {
			w.trackAt = in.Arrival.Add(trackInterval)
			w.put(TopicTrack, in.Arrival)
		}
	}
	w.at.inputs = in.Number
	w.heldInputs++
	w.flushIfFull()
}

func (w *writer) putPiece(p *piece) {
	if w.out == nil {
		w.log.count(0, 1, w.fault)
		return
	}
	w.markGap(place{w.at.inputs, p.offset}, p.read)
	w.message.Receiver = ReceiverBytes{Read: p.read, Offset: p.offset, Data: p.data[:p.size]}
	w.put(TopicReceiver, p.read)
	w.at.bytes += uint64(p.size)
	w.heldPieces++
	w.flushIfFull()
}

// markGap moves on to a place, and says so in the log if that skips anything.
func (w *writer) markGap(to place, at clock.Mono) {
	if to == w.at {
		return
	}
	cause := errSlow
	if w.fault != nil && (to.inputs > w.at.inputs && w.at.inputs == w.failedAt.inputs || to.bytes > w.at.bytes && w.at.bytes == w.failedAt.bytes) {
		cause = w.fault
	}
	w.message.Gap = Gap{to.inputs - w.at.inputs, to.bytes - w.at.bytes, cause.Error()}
	w.put(TopicGap, at)
	w.log.count(0, 0, cause)
	w.at = to
}

func (w *writer) put(topic Topic, at clock.Mono) {
	w.message.Topic, w.codec.data = topic, w.codec.data[:0]
	w.codec.message(&w.message)
	// No message is too large, and any other error comes again from Flush.
	_ = w.out.WriteMessage(mcap.Message{ChannelID: w.channels[topic], LogTimeNs: uint64(at), PublishTimeNs: uint64(at), Data: w.codec.data})
}

func (w *writer) flushIfFull() {
	if int64(w.out.Buffered()) >= min(chunkBytes, w.settings.PartBytes) {
		w.flush()
	}
}

// flush writes the open chunk, and goes on to the next part if this one is full.
func (w *writer) flush() {
	if err := w.out.Flush(); err != nil {
		w.closePart(err)
		return
	}
	w.log.count(w.heldInputs, 0, nil)
	w.flushed, w.heldInputs, w.heldPieces, w.flushAt = w.at, 0, 0, w.now.Add(chunkSpan)
	if w.out.Size() >= w.settings.PartBytes && w.closePart(w.out.Close()) {
		w.openPart()
	}
}

func (w *writer) openPart() {
	if err := w.startFile(); err != nil {
		w.fail(err)
	} else if err := w.describe(); err != nil {
		w.closePart(err)
	}
}

func (w *writer) startFile() (err error) {
	if w.store == nil {
		if w.store, err = store.OpenOn(w.disk, w.settings.Dir, w.settings.BudgetBytes); err != nil {
			return err
		}
	}
	w.part, err = w.store.NextPart()
	return err
}

// describe writes all that a part needs to be read by itself.
func (w *writer) describe() error {
	w.header.Run, w.header.Part = w.part.Run, w.part.Number
	w.out = mcap.NewWriter(w.part, store.Header(w.header.Version))
	w.out.AddMetadata(w.header.metadata())
	for topic := range topicCount {
		schema, err := topic.schema()
		if err != nil {
			return err
		}
		w.channels[topic] = w.out.AddChannel(mcap.Channel{Topic: topics[topic].name, MessageEncoding: protobuf, SchemaID: w.out.AddSchema(schema)})
	}
	return nil
}

// closePart ends the file after its last write, which gave err, and reports whether all went well.
func (w *writer) closePart(err error) bool {
	err = cmp.Or(err, w.part.Close())
	w.out, w.part = nil, nil
	if err != nil {
		w.fail(err)
	}
	return err == nil
}

// fail gives up the open chunk.
func (w *writer) fail(err error) {
	w.log.count(0, w.heldInputs+w.heldPieces, err)
	w.at, w.failedAt, w.heldInputs, w.heldPieces = w.flushed, w.flushed, 0, 0
	w.fault, w.retryAt = err, w.now.Add(retryInterval)
}
