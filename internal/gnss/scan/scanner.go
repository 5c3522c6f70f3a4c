// Package scan finds UBX, NMEA and RTCM 3 frames in a mixed stream of bytes.
//
// Every byte that could begin a frame opens a candidate, also while others are open,
// and each is judged when its own last byte comes. That gives what a rescan after a
// bad checksum would give, with no wait: a corrupt length field cannot hold up the
// frames behind it. It also means that a whole frame within another's payload is
// reported, before the one that carries it. A sentence quoted in a line that begins
// with # is not.
package scan

import (
	"slices"

	"navd/internal/clock"
)

// Frame is one message whose checksum is right.
type Frame struct {
	Protocol Protocol

	// Data runs from the first sync byte through the checksum, so a sentence comes
	// without its line ending. It holds only until the function that got it returns.
	Data []byte

	Offset              int64      // of the first byte, in the stream
	FirstRead, LastRead clock.Mono // when the first and the last byte were read
}

// Stats counts what a Scanner has met. No count ever falls.
type Stats struct {
	Frames       [protocols]uint64 // by Protocol
	BadChecksums uint64
	SkippedBytes uint64 // in no good frame, and not a sentence's line ending
}

// maxOpen bounds the work for each byte. Real streams have two or three candidates open.
const maxOpen = 32

// damage is the part of Stats that is provisional while a candidate is open, since
// what looks like damage may be that frame's payload.
type damage struct{ badChecksums, skippedBytes uint64 }

// candidate is a place where a frame may have begun.
type candidate struct {
	protocol   Protocol
	start, due int64 // offsets: its first byte, and the end at which to judge it next
	firstRead  clock.Mono
	before     damage // the totals, if all from start on proves to be a frame
}

// Scanner frames one stream. The zero value is ready. It does not allocate, and what
// it finds does not depend on how the stream is cut into reads.
type Scanner struct {
	buf  [2 * maxFrame]byte // ends with the newest bytes
	used int
	end  int64 // offset of the next byte

	open    [maxOpen]candidate // oldest first
	numOpen int
	due     int64 // no candidate is due before this

	frames        [protocols]uint64
	damage        damage // the totals, if no open candidate proves to be a frame
	afterSentence bool

	midLine, inComment bool // a comment is a line of text that begins with #
}

// Push takes the next bytes and the time at which they were read, and calls yield for
// each frame that they complete.
func (s *Scanner) Push(data []byte, read clock.Mono, yield func(Frame)) {
	for _, c := range data {
		if s.used == len(s.buf) {
			s.used = copy(s.buf[:], s.buf[maxFrame:])
		}
		s.buf[s.used] = c
		s.used++
		s.end++

		if s.afterSentence = s.afterSentence && (c == '\r' || c == '\n'); !s.afterSentence {
			s.damage.skippedBytes++
		}
		s.inComment = (s.inComment || c == '#' && !s.midLine) && (c >= ' ' || c == '\t')
		s.midLine = c != '\n'
		if s.end >= s.due && s.judge(read, yield) {
			s.inComment = false
			continue
		}
		if protocol, ok := starts(c); ok && (protocol != NMEA || !s.inComment) {
			s.begin(protocol, read)
		}
	}
}

// begin opens a candidate at the newest byte.
func (s *Scanner) begin(protocol Protocol, read clock.Mono) {
	if s.numOpen == maxOpen {
		// A true frame is among the oldest if its payload looks like many headers,
		// and among the newest if it follows noise.
		s.drop(maxOpen / 2)
	}
	before := damage{s.damage.badChecksums, s.damage.skippedBytes - 1}
	s.due = s.end + 1
	s.open[s.numOpen] = candidate{protocol, s.end - 1, s.due, read, before}
	s.numOpen++
}

func (s *Scanner) drop(i int) { s.numOpen = len(slices.Delete(s.open[:s.numOpen], i, i+1)) }

// judge looks at the candidates that are due, and reports whether a frame has ended.
func (s *Scanner) judge(read clock.Mono, yield func(Frame)) (ended bool) {
	s.due = s.end + maxFrame
	for i := 0; i < s.numOpen; {
		c := &s.open[i]
		if c.due > s.end {
			s.due = min(s.due, c.due)
			i++
			continue
		}
		data := s.buf[s.used-int(s.end-c.start) : s.used : s.used]
		switch v, need := c.protocol.judge(data); v {
		case incomplete:
			c.due = c.start + int64(need)
		case noFrame:
			s.drop(i)
		case badChecksum:
			s.drop(i)
			s.damage.badChecksums++
			for later := i; later < s.numOpen; later++ {
				s.open[later].before.badChecksums++
			}
		case whole:
			s.numOpen = i // the later ones were its payload
			s.damage = c.before
			s.afterSentence = c.protocol == NMEA
			s.frames[c.protocol]++
			yield(Frame{c.protocol, data, c.start, c.firstRead, read})
			return true
		}
	}
	return false
}

// Flush gives up on unfinished frames, at the end of a file or when a port is lost, and
// counts their bytes as skipped. No whole frame is ever held back, so it yields none.
func (s *Scanner) Flush() { s.numOpen = 0 }

// Stats returns the counts. Damage behind an unfinished frame is not yet in them.
func (s *Scanner) Stats() Stats {
	settled := s.damage
	if s.numOpen > 0 {
		settled = s.open[0].before
	}
	return Stats{s.frames, settled.badChecksums, settled.skippedBytes}
}
