package mcap

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/klauspost/compress/zstd"
)

const (
	// windowBytes is how far back zstd looks. Sensor rows resemble their
	// neighbours, so a longer window would only cost memory.
	windowBytes = 256 << 10
	// maxChunkBytes leaves room for a chunk that compression makes larger.
	maxChunkBytes = MaxRecordBytes / 2
)

var errClosed = errors.New("mcap: the writer is closed")

// Writer makes one MCAP file. It writes only in Flush and Close, each time in
// one Write. The first failure, of a write or of a call, is kept and returned
// by every later call: the file then ends there, as a cut one does. A Writer
// is for one goroutine.
type Writer struct {
	dst     io.Writer
	zstd    *zstd.Encoder
	err     error
	written uint64 // bytes that dst has taken
	crc     uint32 // of those bytes
	out     buffer // the next write

	chunk     buffer // messages since the last Flush
	chunkSpan span
	channels  []channelState // by ID - 1
	summary   summary
}

type channelState struct {
	index    buffer // of its messages in the open chunk
	messages uint64
}

// span is the range of some messages' log times.
type span struct {
	messages       uint64
	startNs, endNs uint64
}

func (s *span) add(timeNs uint64) {
	if s.messages == 0 {
		s.startNs = timeNs
	}
	s.messages++
	s.startNs, s.endNs = min(s.startNs, timeNs), max(s.endNs, timeNs)
}

// NewWriter starts a file on dst. The header goes out with the first Flush.
func NewWriter(dst io.Writer, h Header) *Writer {
	w := &Writer{dst: dst, out: buffer(Magic)}
	w.zstd, w.err = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithLowerEncoderMem(true),
		zstd.WithWindowSize(windowBytes), zstd.WithEncoderCRC(false)) // the chunk has a CRC of its own
	mark := w.out.begin(opHeader)
	w.out.text(h.Profile)
	w.out.text(h.Library)
	w.endRecord(mark)
	return w
}

// AddSchema declares a schema and returns its ID. IDs count from 1.
func (w *Writer) AddSchema(s Schema) uint16 {
	if w.summary.schemaCount == math.MaxUint16 {
		w.fail(fmt.Errorf("mcap: schema %q is one more than a file can hold", s.Name))
		return 0
	}
	w.summary.schemaCount++
	mark := w.out.begin(opSchema)
	w.out.u16(w.summary.schemaCount)
	w.out.text(s.Name)
	w.out.text(s.Encoding)
	w.out.text(string(s.Data))
	w.summary.schemas.raw(w.endRecord(mark))
	return w.summary.schemaCount
}

// AddChannel declares a channel and returns its ID. IDs count from 1.
func (w *Writer) AddChannel(c Channel) uint16 {
	if c.SchemaID > w.summary.schemaCount {
		w.fail(fmt.Errorf("mcap: channel %q names schema %d, which was not added", c.Topic, c.SchemaID))
		return 0
	}
	if len(w.channels) == math.MaxUint16 {
		w.fail(fmt.Errorf("mcap: channel %q is one more than a file can hold", c.Topic))
		return 0
	}
	w.channels = append(w.channels, channelState{})
	id := uint16(len(w.channels))
	mark := w.out.begin(opChannel)
	w.out.u16(id)
	w.out.u16(c.SchemaID)
	w.out.text(c.Topic)
	w.out.text(c.MessageEncoding)
	w.out.texts(c.Metadata)
	w.summary.channels.raw(w.endRecord(mark))
	return id
}

// AddMetadata adds a record, which a reader meets before all the messages
// that are not yet flushed.
func (w *Writer) AddMetadata(m Metadata) {
	offset := w.Size()
	mark := w.out.begin(opMetadata)
	w.out.text(m.Name)
	w.out.texts(m.Values)
	w.summary.indexMetadata(m.Name, uint64(offset), uint64(len(w.endRecord(mark))))
}

// WriteMessage copies a message into the open chunk. Once the buffers have
// grown to a chunk's size it does not allocate. A message that would take the
// chunk past 8 MiB is refused, and the Writer goes on.
func (w *Writer) WriteMessage(m Message) error {
	switch {
	case w.err != nil:
		return w.err
	case m.ChannelID == 0 || int(m.ChannelID) > len(w.channels):
		return fmt.Errorf("mcap: channel %d was not added", m.ChannelID)
	case len(m.Data) > maxChunkBytes-len(w.chunk)-prefixBytes-messageHeadBytes:
		return fmt.Errorf("mcap: a message of %d bytes takes the chunk past %d MiB", len(m.Data), maxChunkBytes>>20)
	}
	channel := &w.channels[m.ChannelID-1]
	channel.messages++
	channel.index.u64(m.LogTimeNs)
	channel.index.u64(uint64(len(w.chunk)))
	w.chunkSpan.add(m.LogTimeNs)
	w.summary.span.add(m.LogTimeNs)

	mark := w.chunk.begin(opMessage)
	w.chunk.u16(m.ChannelID)
	w.chunk.u32(m.Sequence)
	w.chunk.u64(m.LogTimeNs)
	w.chunk.u64(m.PublishTimeNs)
	w.chunk.raw(m.Data)
	w.chunk.end(mark)
	return nil
}

// Buffered returns the size of the open chunk, before compression.
func (w *Writer) Buffered() int { return len(w.chunk) }

// Size returns the size of the file, without the open chunk and the summary.
func (w *Writer) Size() int64 { return int64(w.written) + int64(len(w.out)) }

// Flush ends the open chunk and writes all that is pending. With nothing
// pending it does not write.
func (w *Writer) Flush() error {
	if w.err == nil {
		w.endChunk()
		w.write()
	}
	return w.err
}

// Close flushes, and adds the summary that lets a viewer seek. It does not
// close the destination.
func (w *Writer) Close() error {
	if w.err != nil {
		return w.err
	}
	w.endChunk()
	crc := crc32.Update(w.crc, crc32.IEEETable, w.out)
	mark := w.out.begin(opDataEnd)
	w.out.u32(crc)
	w.out.end(mark)
	w.appendSummary()
	w.write()
	err := w.err
	w.fail(errClosed)
	return err
}

func (w *Writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// endRecord returns the whole record. It keeps out what a Reader would refuse.
func (w *Writer) endRecord(mark int) []byte {
	w.out.end(mark)
	if size := len(w.out) - mark; size > MaxRecordBytes {
		w.fail(fmt.Errorf("mcap: a record of %d bytes is over the limit of %d MiB", size, MaxRecordBytes>>20))
	}
	return w.out[mark-prefixBytes:]
}

// endChunk packs the open chunk into out, follows it with an index for each
// of its channels, and notes in the summary where they all are.
func (w *Writer) endChunk() {
	if len(w.chunk) == 0 {
		return
	}
	start := w.Size()
	mark := w.out.begin(opChunk)
	w.out.u64(w.chunkSpan.startNs)
	w.out.u64(w.chunkSpan.endNs)
	w.out.u64(uint64(len(w.chunk)))
	w.out.u32(crc32.ChecksumIEEE(w.chunk))
	w.out.text(compressionZstd)
	packed := w.out.reserveLength()
	w.out = w.zstd.EncodeAll(w.chunk, w.out)
	w.out.end(packed)
	w.out.end(mark)
	end, packedBytes := w.Size(), len(w.out)-packed

	w.summary.chunkCount++
	index := &w.summary.chunkIndexes
	mark = index.begin(opChunkIndex)
	index.u64(w.chunkSpan.startNs)
	index.u64(w.chunkSpan.endNs)
	index.u64(uint64(start))
	index.u64(uint64(end - start))
	w.appendMessageIndexes(index)
	index.u64(uint64(w.Size() - end))
	index.text(compressionZstd)
	index.u64(uint64(packedBytes))
	index.u64(uint64(len(w.chunk)))
	index.end(mark)

	w.chunk, w.chunkSpan = w.chunk[:0], span{}
}

// appendMessageIndexes adds the indexes to out, and the map of their offsets to chunkIndex.
func (w *Writer) appendMessageIndexes(chunkIndex *buffer) {
	chunkIndex.u32(0)
	offsets := len(*chunkIndex)
	for i := range w.channels {
		id, entries := uint16(i+1), &w.channels[i].index
		if len(*entries) == 0 {
			continue
		}
		chunkIndex.u16(id)
		chunkIndex.u64(uint64(w.Size()))
		mark := w.out.begin(opMessageIndex)
		w.out.u16(id)
		w.out.u32(uint32(len(*entries)))
		w.out.raw(*entries)
		w.out.end(mark)
		*entries = (*entries)[:0]
	}
	le.PutUint32((*chunkIndex)[offsets-4:], uint32(len(*chunkIndex)-offsets))
}

func (w *Writer) write() {
	if len(w.out) == 0 {
		return
	}
	n, err := w.dst.Write(w.out)
	if err == nil && n < len(w.out) {
		err = io.ErrShortWrite
	}
	w.fail(err)
	w.written += uint64(n)
	w.crc = crc32.Update(w.crc, crc32.IEEETable, w.out)
	w.out = w.out[:0]
}
