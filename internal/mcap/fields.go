package mcap

import (
	"encoding/binary"
	"maps"
	"slices"
)

var le = binary.LittleEndian

// buffer builds records.
type buffer []byte

func (b *buffer) u16(v uint16) { *b = le.AppendUint16(*b, v) }
func (b *buffer) u32(v uint32) { *b = le.AppendUint32(*b, v) }
func (b *buffer) u64(v uint64) { *b = le.AppendUint64(*b, v) }
func (b *buffer) raw(v []byte) { *b = append(*b, v...) }

func (b *buffer) text(v string) {
	b.u32(uint32(len(v)))
	*b = append(*b, v...)
}

// texts writes a map in the order of its keys, so that files repeat exactly.
func (b *buffer) texts(m map[string]string) {
	var pairs buffer
	for _, key := range slices.Sorted(maps.Keys(m)) {
		pairs.text(key)
		pairs.text(m[key])
	}
	b.u32(uint32(len(pairs)))
	b.raw(pairs)
}

// begin starts a record, and returns the mark that end takes.
func (b *buffer) begin(op opcode) int {
	*b = append(*b, byte(op))
	return b.reserveLength()
}

func (b *buffer) reserveLength() int {
	b.u64(0)
	return len(*b)
}

// end fills in the length of what was written since the mark.
func (b *buffer) end(mark int) { le.PutUint64((*b)[mark-8:], uint64(len(*b)-mark)) }

// fields takes a record apart. Past the end it gives zeros and sets short, so
// that a parser checks once. What is left over is ignored: later versions of
// the format may add fields.
type fields struct {
	rest  []byte
	short bool
}

func (f *fields) take(n uint64) []byte {
	if n > uint64(len(f.rest)) {
		f.rest, f.short = nil, true
		return nil
	}
	v := f.rest[:n:n]
	f.rest = f.rest[n:]
	return v
}

func (f *fields) number(size uint64) uint64 {
	var v [8]byte
	copy(v[:], f.take(size))
	return le.Uint64(v[:])
}

func (f *fields) u16() uint16   { return uint16(f.number(2)) }
func (f *fields) u32() uint32   { return uint32(f.number(4)) }
func (f *fields) u64() uint64   { return f.number(8) }
func (f *fields) bytes() []byte { return f.take(f.number(4)) }
func (f *fields) text() string  { return string(f.bytes()) }

func (f *fields) texts() map[string]string {
	var m map[string]string
	pairs := fields{rest: f.bytes()}
	for len(pairs.rest) > 0 {
		if m == nil {
			m = map[string]string{}
		}
		key := pairs.text()
		m[key] = pairs.text()
	}
	f.short = f.short || pairs.short
	return m
}

// record takes one whole record.
func (f *fields) record() (opcode, []byte) {
	op := opcode(f.number(1))
	return op, f.take(f.u64())
}
