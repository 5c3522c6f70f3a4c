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

	// These bound a chunk, and a message of the receiver's, while the writer catches up.
	chunkBytes  = 512 << 10
	gatherBytes = 32 << 10

	retryInterval = time.Second // between tries of a disk that has failed
	aidsInterval  = time.Second
	wholeInterval = 200 * time.Millisecond // between the rows that a viewer can plot and map
)

// place is how far a log has come, in inputs and in each source's bytes.
type place struct {
	inputs uint64
	bytes  [byteSources]uint64
}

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

	piece     piece
	gathering int // the source of the bytes in message
	step      step

	at, flushed            place  // with the open chunk, and without
	heldInputs, heldPieces uint64 // in the open chunk
	fault                  error  // the disk's last
	failedAt               place  // where that left the log

	now, flushAt, retryAt, aidsAt, wholeAt clock.Mono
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
		w.gather(&w.piece)
	}
	w.putGathered()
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
		w.markGap(place{w.log.inputs.Load(), [...]uint64{w.log.bytes[fromReceiver].Load(), w.log.bytes[fromBase].Load()}}, now)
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
	w.message.Input, w.message.rowSteps = *in, w.message.rowSteps[:0]
	whole := s.hasRow && !w.stepTo(s)
	w.put(topicOf(&in.Event), in.Arrival)
	if whole {
		w.put(TopicSolution, in.Arrival)
		w.wholeAt = in.Arrival.Add(wholeInterval)
		if w.message.Row = s.row; s.row.Known.Has(engine.KnownHorizontal) {
			w.put(TopicTrack, in.Arrival)
		}
	}
	w.at.inputs = in.Number
	w.heldInputs++
	w.flushIfFull()
}

// stepTo takes up a row, and reports whether the input's steps can stand for it.
func (w *writer) stepTo(s *step) bool {
	m := &w.message
	before := m.logged
	m.logged = logRow(&s.row)
	m.rowSteps = m.logged.appendSteps(m.rowSteps, &before)
	if s.input.Arrival < w.wholeAt && before.stepped(&s.input, m.rowSteps) == m.logged {
		return true
	}
	m.rowSteps = m.rowSteps[:0]
	return false
}

// gather adds a piece to its source's message. A UART's reads are too small for a message each.
func (w *writer) gather(p *piece) {
	r := &w.message.Receiver
	if p.source != w.gathering || p.offset != r.Offset+uint64(len(r.Data)) || len(r.Data) >= gatherBytes {
		w.putGathered()
	}
	if w.out == nil {
		w.log.count(0, 1, w.fault)
		return
	}
	if len(r.Data) == 0 {
		r.Read, r.Offset, w.gathering = p.read, p.offset, p.source
	}
	if later := int64(p.read - r.Read); len(r.Sizes) == 0 || later != r.LaterNs[len(r.LaterNs)-1] {
		r.Sizes, r.LaterNs = append(r.Sizes, 0), append(r.LaterNs, later)
	}
	r.Sizes[len(r.Sizes)-1] += int64(p.size)
	r.Data = append(r.Data, p.data[:p.size]...)
	w.heldPieces++
}

func (w *writer) putGathered() {
	r := &w.message.Receiver
	if len(r.Data) == 0 {
		return
	}
	to := w.at
	to.bytes[w.gathering] = r.Offset
	w.markGap(to, r.Read)
	w.put(byteTopics[w.gathering], r.Read)
	w.at.bytes[w.gathering] += uint64(len(r.Data))
	r.Data, r.Sizes, r.LaterNs = r.Data[:0], r.Sizes[:0], r.LaterNs[:0]
	w.flushIfFull()
}

// markGap moves on to a place, and says so in the log if that skips anything.
func (w *writer) markGap(to place, at clock.Mono) {
	if to == w.at {
		return
	}
	cause, sinceFault := errSlow, to.inputs > w.at.inputs && w.at.inputs == w.failedAt.inputs
	for i, from := range w.at.bytes {
		sinceFault = sinceFault || to.bytes[i] > from && from == w.failedAt.bytes[i]
	}
	if w.fault != nil && sinceFault {
		cause = w.fault
	}
	w.message.Gap = Gap{
		Inputs: to.inputs - w.at.inputs, Cause: cause.Error(),
		ReceiverBytes: to.bytes[fromReceiver] - w.at.bytes[fromReceiver], BaseBytes: to.bytes[fromBase] - w.at.bytes[fromBase],
	}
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
	w.wholeAt = 0 // so that no chunk needs another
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
		if w.store, err = store.Open(w.disk, w.settings.Dir, w.settings.BudgetBytes); err != nil {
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
		w.channels[topic] = w.out.AddChannel(mcap.Channel{Topic: topic.label().name, MessageEncoding: protobuf, SchemaID: w.out.AddSchema(schema)})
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
	w.fault, w.retryAt, w.wholeAt = err, w.now.Add(retryInterval), 0
}
