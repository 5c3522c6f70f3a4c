package mcap

import "hash/crc32"

// summary gathers the records that end a file, ready encoded. It is all of a
// Writer that grows with the file: about 80 bytes a chunk, and 10 more for
// each channel in it.
type summary struct {
	schemas, channels, chunkIndexes, metadataIndexes buffer

	schemaCount               uint16
	chunkCount, metadataCount uint32
	span                      span
}

func (s *summary) indexMetadata(name string, offset, length uint64) {
	s.metadataCount++
	b := &s.metadataIndexes
	mark := b.begin(opMetadataIndex)
	b.u64(offset)
	b.u64(length)
	b.text(name)
	b.end(mark)
}

func (w *Writer) statistics() buffer {
	var b buffer
	s := &w.summary
	mark := b.begin(opStatistics)
	b.u64(s.span.messages)
	b.u16(s.schemaCount)
	b.u32(uint32(len(w.channels)))
	b.u32(0) // attachments
	b.u32(s.metadataCount)
	b.u32(s.chunkCount)
	b.u64(s.span.startNs)
	b.u64(s.span.endNs)
	b.u32(uint32(len(w.channels) * (2 + 8)))
	for i, c := range w.channels {
		b.u16(uint16(i + 1))
		b.u64(c.messages)
	}
	b.end(mark)
	return b
}

// appendSummary adds to out all that follows the data section.
func (w *Writer) appendSummary() {
	s := &w.summary
	first, summaryStart := len(w.out), w.Size()
	var offsets buffer
	for _, group := range []buffer{s.schemas, s.channels, w.statistics(), s.metadataIndexes, s.chunkIndexes} {
		if len(group) == 0 {
			continue
		}
		mark := offsets.begin(opSummaryOffset)
		offsets.raw(group[:1]) // the opcode of its records
		offsets.u64(uint64(w.Size()))
		offsets.u64(uint64(len(group)))
		offsets.end(mark)
		w.out.raw(group)
	}
	offsetsStart := w.Size()
	w.out.raw(offsets)

	// The CRC covers the footer's own length, which must therefore come first.
	w.out = append(w.out, byte(opFooter))
	w.out.u64(footerBytes)
	w.out.u64(uint64(summaryStart))
	w.out.u64(uint64(offsetsStart))
	w.out.u32(crc32.ChecksumIEEE(w.out[first:]))
	w.out = append(w.out, Magic...)
}
