package navmsg

import (
	"math"
	"time"
)

// bits is a string of bits, the most significant first. The longest is a BeiDou ephemeris.
type bits struct {
	data [72]byte
	size int
}

func pack(words []uint32) (b bits) {
	for _, w := range words {
		b.put(w, 32)
	}
	return b
}

// put appends the low n bits of v.
func (b *bits) put(v uint32, n int) {
	for n--; n >= 0; n-- {
		b.data[b.size/8] |= byte(v>>n&1) << (7 - b.size%8)
		b.size++
	}
}

// join appends n bits of another string.
func (b *bits) join(from *bits, at, n int) {
	for i := range n {
		b.put(from.get(at+i, 1), 1)
	}
}

// get returns up to 32 bits.
func (b *bits) get(at, n int) (v uint32) {
	for i := at; i < at+n; i++ {
		v = v<<1 | uint32(b.data[i/8]>>(7-i%8)&1)
	}
	return v
}

// remainder divides the string by a polynomial of the given degree. A string that ends
// in its own CRC or BCH code leaves none.
func (b *bits) remainder(polynomial uint32, degree int) (r uint32) {
	for i := range b.size {
		r = r<<1 | b.get(i, 1)
		r ^= polynomial * (r >> degree)
	}
	return r
}

// cursor walks over the fields of a message. It reads them into the variables that it is
// given or, when writing, appends those, so that one layout serves both ways.
type cursor struct {
	*bits
	at      int
	writing bool
}

func (c *cursor) count(v *uint32, n int) {
	if c.writing {
		c.put(*v, n)
	} else {
		*v = c.get(c.at, n)
	}
	c.at += n
}

// next reads a whole number.
func (c *cursor) next(n int) (v uint32) {
	c.count(&v, n)
	return v
}

func (c *cursor) skip(n int) {
	for range n {
		c.next(1)
	}
}

func (c *cursor) unsigned32(v *float64, unit float64) {
	steps := uint32(int64(math.Round(*v / unit)))
	c.count(&steps, 32)
	*v = float64(steps) * unit
}

func (c *cursor) signed(v *float64, n int, unit float64) {
	steps := uint32(int64(math.Round(*v / unit)))
	c.count(&steps, n)
	*v = float64(int32(steps<<(32-n))>>(32-n)) * unit
}

// span is a time of week.
func (c *cursor) span(v *time.Duration, n int, unit time.Duration) {
	steps := uint32(*v / unit)
	c.count(&steps, n)
	*v = time.Duration(steps) * unit
}
