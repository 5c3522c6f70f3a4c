package mcap

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// openChunk makes a chunk the present one. It checks all of it first, so that
// a chunk is used whole or not at all.
func (r *Reader) openChunk(body []byte) error {
	f := fields{rest: body}
	f.take(8 + 8) // the span of its times
	size, crc, compression := f.u64(), f.u32(), f.bytes()
	records := f.take(f.u64())
	if f.short {
		return errors.New("a field runs past its end")
	}
	if size > MaxRecordBytes {
		return fmt.Errorf("unpacked it has %d bytes, over the limit of %d MiB", size, MaxRecordBytes>>20)
	}
	switch string(compression) {
	case "":
	case compressionZstd:
		if err := r.unpack(records, int(size)); err != nil {
			return fmt.Errorf("zstd: %w", err)
		}
		records = r.unpacked
	default:
		return fmt.Errorf("its compression is %.20q, and only zstd can be read", string(compression))
	}
	if uint64(len(records)) != size {
		return fmt.Errorf("unpacked it has %d bytes and should have %d", len(records), size)
	}
	if crc != 0 && crc != crc32.ChecksumIEEE(records) {
		return errors.New("its CRC is wrong")
	}
	for f = (fields{rest: records}); len(f.rest) > 0; {
		op, _ := f.record()
		if f.short {
			return errors.New("a record runs past its end")
		}
		if op == opChunk || op == opFooter {
			return fmt.Errorf("it holds a record with opcode %d", op)
		}
	}
	r.chunk = fields{rest: records}
	return nil
}

// unpack stops at the capacity of the buffer, whatever the data claims.
func (r *Reader) unpack(packed []byte, size int) (err error) {
	if r.zstd == nil {
		r.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
			zstd.WithDecoderMaxMemory(MaxRecordBytes), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return err
		}
	}
	r.unpacked, err = r.zstd.DecodeAll(packed, slices.Grow(r.unpacked[:0], size))
	return err
}
