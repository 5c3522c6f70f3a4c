package mcap

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"
)

// Record is a message, or else metadata.
type Record struct {
	Message            // Data is valid until the next call of Next
	Channel  *Channel  // the message's; nil for metadata
	Metadata *Metadata // nil for a message
}

// Reader gives a file's messages and metadata in the order of the file. It
// holds one chunk, the schemas and the channels, however long the file is, and
// needs no closing. It takes chunks that are plain or zstd, and no chunks.
type Reader struct {
	src    *bufio.Reader
	zstd   *zstd.Decoder
	err    error // what ended the file
	header Header

	start, offset int64  // of the present record, and of the next
	crc           uint32 // of the file up to offset
	record        []byte
	unpacked      []byte
	chunk         fields // what is left of the present chunk
	lostChunk     bool
	inSummary     bool

	schemas       map[uint16]*Schema
	channels      map[uint16]*Channel
	declaredBytes int
}

// NewReader reads the header. It returns ErrNotMCAP for another kind of file,
// and a *CutError for one that ends, or is empty, before its header does.
func NewReader(src io.Reader) (*Reader, error) {
	r := &Reader{src: bufio.NewReader(src), schemas: map[uint16]*Schema{}, channels: map[uint16]*Channel{}}
	magic := make([]byte, len(Magic))
	n, err := io.ReadFull(r.src, magic)
	if !strings.HasPrefix(Magic, string(magic[:n])) {
		return nil, ErrNotMCAP
	}
	if err != nil {
		return nil, r.readError(err)
	}
	r.offset, r.crc = int64(n), crc32.ChecksumIEEE(magic)
	op, body, err := r.readRecord()
	if err != nil {
		return nil, err
	}
	f := fields{rest: body}
	r.header = Header{Profile: f.text(), Library: f.text()}
	if op != opHeader || f.short {
		return nil, r.damage("it should be the header")
	}
	return r, nil
}

// Header returns the file's header.
func (r *Reader) Header() Header { return r.header }

// Schema returns a schema that has been read, or nil.
func (r *Reader) Schema(id uint16) *Schema { return r.schemas[id] }

// Offset returns how many bytes of the file have been used.
func (r *Reader) Offset() int64 { return r.offset }

// Next returns the next record. A closed file ends with io.EOF, and any other
// with a *CutError. Damage is a *DamageError. But for one that is Skipped,
// every error is final, and is returned again.
func (r *Reader) Next() (Record, error) {
	for r.err == nil {
		op, body, err := r.nextRecord()
		if err != nil {
			r.err = err
			break
		}
		if op == opChunk {
			if err := r.openChunk(body); err != nil {
				r.lostChunk = true
				return Record{}, &DamageError{Offset: r.start, Cause: err.Error(), Skipped: true}
			}
			continue
		}
		var record Record
		if record, r.err = r.parse(op, body); record.Channel != nil || record.Metadata != nil {
			return record, nil
		}
	}
	return Record{}, r.err
}

// nextRecord takes from the present chunk, or else from the file.
func (r *Reader) nextRecord() (opcode, []byte, error) {
	if len(r.chunk.rest) > 0 {
		op, body := r.chunk.record()
		return op, body, nil
	}
	crc := r.crc
	op, body, err := r.readRecord()
	if err == nil && op == opDataEnd {
		r.inSummary = true
		f := fields{rest: body}
		if want := f.u32(); want != 0 && want != crc && !r.lostChunk {
			err = r.damage("the CRC of all before it is wrong, so something outside the chunks has changed")
		}
	}
	return op, body, err
}

// parse returns an empty Record for what the caller does not see.
func (r *Reader) parse(op opcode, body []byte) (Record, error) {
	var record Record
	f := fields{rest: body}
	switch {
	case op == opFooter:
		return Record{}, r.readEnd()
	case r.inSummary: // it only repeats
	case op == opMessage:
		record.Message = Message{ChannelID: f.u16(), Sequence: f.u32(), LogTimeNs: f.u64(), PublishTimeNs: f.u64()}
		record.Data, record.Channel = f.rest, r.channels[record.ChannelID]
		if record.Channel == nil {
			return Record{}, r.damage(fmt.Sprintf("a message is on channel %d, which is not declared", record.ChannelID))
		}
	case op == opMetadata:
		record.Metadata = &Metadata{Name: f.text(), Values: f.texts()}
	case op == opSchema:
		if id := f.u16(); id != 0 && r.schemas[id] == nil {
			r.schemas[id] = &Schema{Name: f.text(), Encoding: f.text(), Data: bytes.Clone(f.bytes())}
			r.declaredBytes += len(body)
		}
	case op == opChannel:
		if id := f.u16(); r.channels[id] == nil {
			r.channels[id] = &Channel{SchemaID: f.u16(), Topic: f.text(), MessageEncoding: f.text(), Metadata: f.texts()}
			r.declaredBytes += len(body)
		}
	}
	if f.short {
		return Record{}, r.damage("a field runs past its end")
	}
	if r.declaredBytes > MaxRecordBytes {
		return Record{}, r.damage(fmt.Sprintf("schemas and channels are over the limit of %d MiB", MaxRecordBytes>>20))
	}
	return record, nil
}

func (r *Reader) readRecord() (opcode, []byte, error) {
	r.start = r.offset
	prefix, err := r.src.Peek(prefixBytes)
	if err != nil {
		return 0, nil, r.readError(err)
	}
	op, length := opcode(prefix[0]), le.Uint64(prefix[1:])
	if op == 0 {
		return 0, nil, r.cutIfBlank(r.damage("its opcode is 0"))
	}
	if length > MaxRecordBytes {
		return 0, nil, r.damage(fmt.Sprintf("its length of %d bytes is over the limit of %d MiB", length, MaxRecordBytes>>20))
	}
	size := prefixBytes + int(length)
	r.record = slices.Grow(r.record[:0], size)[:size]
	if _, err := io.ReadFull(r.src, r.record); err != nil {
		return 0, nil, r.readError(err)
	}
	r.offset += int64(size)
	r.crc = crc32.Update(r.crc, crc32.IEEETable, r.record)
	return op, r.record[prefixBytes:], nil
}

// cutIfBlank takes zeros up to the end for a cut: after a power failure some
// file systems keep a file's new length without its new data.
func (r *Reader) cutIfBlank(otherwise error) error {
	for {
		b, err := r.src.ReadByte()
		if err != nil {
			return r.readError(err)
		}
		if b != 0 {
			return otherwise
		}
	}
}

// readEnd reads what follows the footer.
func (r *Reader) readEnd() error {
	r.start = r.offset
	magic, err := r.src.Peek(len(Magic))
	if err != nil {
		return r.readError(err)
	}
	if string(magic) != Magic {
		return r.damage("it should be the closing magic")
	}
	r.offset += int64(len(Magic))
	return io.EOF
}

func (r *Reader) readError(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return &CutError{Offset: r.start}
	}
	return fmt.Errorf("reading at byte %d: %w", r.start, err)
}

func (r *Reader) damage(cause string) error { return &DamageError{Offset: r.start, Cause: cause} }
