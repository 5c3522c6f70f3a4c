package iio

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"navd/internal/geo"
)

// channel is one value in a record.
type channel struct {
	index             int
	bigEndian, signed bool
	bits, shift       int
	storedBytes       int
	repeat            int
	at                int // bytes into the record
	offset, scale     float64
}

var typePattern = regexp.MustCompile(`^([bl])e:([sSuU])(\d{1,2})/(8|16|32|64)(?:X([1-9]\d{0,2}))?(?:>>(\d{1,2}))?$`)

// parseType reads the text of a _type attribute, such as "le:s12/16>>4".
func parseType(text string) (*channel, error) {
	if m := typePattern.FindStringSubmatch(text); m != nil {
		number := func(i int) int {
			n, _ := strconv.Atoi(m[i]) // a part left out is zero
			return n
		}
		c := &channel{
			bigEndian: m[1] == "b", signed: m[2] == "s" || m[2] == "S",
			bits: number(3), storedBytes: number(4) / 8, repeat: max(1, number(5)), shift: number(6),
		}
		if c.bits > 0 && c.bits+c.shift <= 8*c.storedBytes {
			return c, nil
		}
	}
	return nil, fmt.Errorf("%q is not a channel type such as le:s12/16>>4", text)
}

// layOut places the channels as the kernel does, and returns the size of a record: by
// rising index, each aligned to its own size, and the whole to the largest.
func layOut(channels []*channel) (recordBytes int) {
	roundUp := func(n, unit int) int { return (n + unit - 1) / unit * unit }
	slices.SortFunc(channels, func(a, b *channel) int { return a.index - b.index })
	end, largest := 0, 1
	for _, c := range channels {
		size := c.storedBytes * c.repeat
		c.at = roundUp(end, size)
		end, largest = c.at+size, max(largest, size)
	}
	return roundUp(end, largest)
}

// raw returns the channel's count; of a repeated channel, the first.
func (c *channel) raw(record []byte) int64 {
	var word uint64
	for i, b := range record[c.at : c.at+c.storedBytes] {
		if c.bigEndian {
			word = word<<8 | uint64(b)
		} else {
			word |= uint64(b) << (8 * i)
		}
	}
	word <<= 64 - c.bits - c.shift
	if c.signed {
		return int64(word) >> (64 - c.bits)
	}
	return int64(word >> (64 - c.bits))
}

// value returns the channel in the kernel's unit, and whether it is at an end of its range.
func (c *channel) value(record []byte) (value float64, clipped bool) {
	raw := c.raw(record)
	count, top := float64(raw), c.halfSpan()-1
	if c.signed {
		clipped = count >= top || count <= -top
	} else {
		clipped = raw == 0 || count > 2*top
	}
	return (count + c.offset) * c.scale, clipped
}

// halfSpan is the number of counts from the middle of the range to its end.
func (c *channel) halfSpan() float64 { return float64(uint64(1) << (c.bits - 1)) }

// triad is the x, y and z channels of one kind.
type triad [3]*channel

func (t *triad) value(record []byte) (v geo.Vec3, clipped bool) {
	var axes [3]float64
	for i, c := range t {
		x, atEnd := c.value(record)
		axes[i], clipped = x, clipped || atEnd
	}
	return geo.FromArray(axes), clipped
}

func (t *triad) fullScale() float64 { return t[0].scale * t[0].halfSpan() }
