package fieldlog

import (
	"fmt"
	"math"

	"google.golang.org/protobuf/encoding/protowire"

	"navd/internal/geo"
)

// maxField is the greatest field number that a reader looks at.
const maxField = 127

type direction uint8

const (
	encoding direction = iota
	decoding
	describing
)

// codec walks a message's table of fields, in one direction. As in any proto3 message,
// a zero is left out unless its field is optional.
type codec struct {
	direction direction
	data      []byte              // encoding: the message so far
	packed    []byte              // encoding: the values of one field
	values    [maxField + 1]value // decoding: by field number
	fields    []field             // describing
}

// value is a field as it came off the wire.
type value struct {
	present bool
	bits    uint64
	bytes   []byte
}

// parse prepares to decode a message. It passes over the fields that it does not know.
func (c *codec) parse(data []byte) error {
	c.direction, c.values = decoding, [maxField + 1]value{}
	for len(data) > 0 {
		number, wire, size := protowire.ConsumeField(data)
		if size < 0 {
			return fmt.Errorf("a malformed message: %w", protowire.ParseError(size))
		}
		_, _, tagSize := protowire.ConsumeTag(data)
		v, body := value{present: true}, data[tagSize:size]
		switch wire {
		case protowire.VarintType:
			v.bits, _ = protowire.ConsumeVarint(body)
		case protowire.Fixed64Type:
			v.bits, _ = protowire.ConsumeFixed64(body)
		case protowire.BytesType:
			v.bytes, _ = protowire.ConsumeBytes(body)
		default:
		}
		if number <= maxField {
			c.values[number] = v
		}
		data = data[size:]
	}
	return nil
}

// scalar walks a number as its bits, and returns those that a decoded message holds.
func (c *codec) scalar(f field, bits uint64) uint64 {
	switch {
	case c.direction == decoding:
		return c.values[f.number].bits
	case c.direction == describing:
		c.fields = append(c.fields, f)
	case bits == 0 && !f.optional:
	case f.kind == typeDouble || f.kind == typeFixed64:
		c.data = protowire.AppendFixed64(protowire.AppendTag(c.data, f.number, protowire.Fixed64Type), bits)
	default:
		c.data = protowire.AppendVarint(protowire.AppendTag(c.data, f.number, protowire.VarintType), bits)
	}
	return bits
}

func integer[T ~int64 | ~uint64 | ~uint32 | ~uint8](c *codec, number protowire.Number, name string, x *T) {
	*x = T(c.scalar(field{number: number, name: name, kind: typeInt64}, uint64(*x)))
}

func (c *codec) double(number protowire.Number, name string, x *float64) {
	*x = math.Float64frombits(c.scalar(field{number: number, name: name, kind: typeDouble}, math.Float64bits(*x)))
}

func (c *codec) flag(number protowire.Number, name string, b *bool) {
	*b = c.scalar(field{number: number, name: name, kind: typeBool}, protowire.EncodeBool(*b)) != 0
}

// vec walks three fields, numbered from first.
func (c *codec) vec(first protowire.Number, x, y, z string, v *geo.Vec3) {
	c.double(first, x, &v.X)
	c.double(first+1, y, &v.Y)
	c.double(first+2, z, &v.Z)
}

// ned walks three fields, numbered from first.
func (c *codec) ned(first protowire.Number, n, e, d string, v *geo.NED) {
	c.double(first, n, &v.N)
	c.double(first+1, e, &v.E)
	c.double(first+2, d, &v.D)
}

// optional walks a signed integer that may be absent.
func (c *codec) optional(number protowire.Number, name string, n int64, known bool) (int64, bool) {
	switch {
	case c.direction == decoding:
		known = c.values[number].present
	case c.direction == encoding && !known:
		return n, false
	}
	f := field{number: number, name: name, kind: typeSint64, optional: true}
	return protowire.DecodeZigZag(c.scalar(f, protowire.EncodeZigZag(n))), known
}

// list walks packed signed integers.
func (c *codec) list(number protowire.Number, name string, list *[]int64) {
	switch {
	case c.direction == decoding:
		*list = (*list)[:0]
		for data := c.values[number].bytes; len(data) > 0; {
			bits, size := protowire.ConsumeVarint(data)
			if size < 0 {
				return
			}
			*list, data = append(*list, protowire.DecodeZigZag(bits)), data[size:]
		}
	case c.direction == describing:
		c.fields = append(c.fields, field{number: number, name: name, kind: typeSint64, repeated: true})
	case len(*list) > 0:
		size := 0
		for _, n := range *list {
			size += protowire.SizeVarint(protowire.EncodeZigZag(n))
		}
		c.data = protowire.AppendVarint(protowire.AppendTag(c.data, number, protowire.BytesType), uint64(size))
		for _, n := range *list {
			c.data = protowire.AppendVarint(c.data, protowire.EncodeZigZag(n))
		}
	}
}

// bytes walks a field whose decoded value lasts as long as the message does.
func (c *codec) bytes(number protowire.Number, name string, b *[]byte) {
	switch c.direction {
	case decoding:
		*b = c.values[number].bytes
	case describing:
		c.fields = append(c.fields, field{number: number, name: name, kind: typeBytes})
	case encoding:
		c.data = protowire.AppendBytes(protowire.AppendTag(c.data, number, protowire.BytesType), *b)
	}
}

func (c *codec) text(number protowire.Number, name string, s *string) {
	switch {
	case c.direction == decoding:
		*s = string(c.values[number].bytes)
	case c.direction == describing:
		c.fields = append(c.fields, field{number: number, name: name, kind: typeString})
	case *s != "":
		c.data = protowire.AppendString(protowire.AppendTag(c.data, number, protowire.BytesType), *s)
	}
}

// word walks one of the constants from zero to last by its name, so that the log does
// not depend on their order. A name from a later navd reads as zero.
func word[T ~uint8](c *codec, number protowire.Number, name string, x *T, last T, nameOf func(T) string) {
	if c.direction != decoding {
		s := nameOf(*x)
		c.text(number, name, &s)
		return
	}
	for *x = last; *x > 0 && nameOf(*x) != string(c.values[number].bytes); {
		*x--
	}
}
