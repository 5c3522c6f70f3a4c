package mcap

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"testing"
)

var (
	testHeader   = Header{Library: "navd test"}
	testSchema   = Schema{Name: "Count", Encoding: "jsonschema", Data: []byte(`{"type":"object"}`)}
	testMetadata = Metadata{Name: "rig", Values: map[string]string{"vehicle": "rover", "lever": "0.5 m ±1 cm"}}
	testChannels = []Channel{
		{Topic: "/count", MessageEncoding: "json", SchemaID: 1, Metadata: map[string]string{"unit": "m"}},
		{Topic: "/raw", MessageEncoding: "bytes"},
		{Topic: "/silent", MessageEncoding: "json", SchemaID: 1},
	}
)

const (
	testChunks, perChunk = 4, 10
	originNs             = 1_700_000_000_000_000_001 // not exact as a float64
)

// recorder keeps the offset at which each write began.
type recorder struct {
	bytes.Buffer
	starts []int
}

func (r *recorder) Write(p []byte) (int, error) {
	r.starts = append(r.starts, r.Len())
	return r.Buffer.Write(p)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func newTestWriter(dst io.Writer) *Writer {
	w := NewWriter(dst, testHeader)
	w.AddSchema(testSchema)
	for _, c := range testChannels {
		w.AddChannel(c)
	}
	w.AddMetadata(testMetadata)
	return w
}

// testMessage is the nth of a series whose times are not quite in order.
func testMessage(n int) Message {
	return Message{ChannelID: uint16(1 + n%3/2), Sequence: uint32(n), LogTimeNs: originNs + uint64(n^1)*1e6,
		PublishTimeNs: uint64(n), Data: fmt.Appendf(nil, `{"n":%d}`, n)}
}

// testFile returns a closed file, its messages, and the offsets of its chunks.
func testFile(tb testing.TB) (file []byte, sent []Message, chunks []int) {
	var dst recorder
	w := newTestWriter(&dst)
	must(tb, w.Flush())
	for n := range testChunks * perChunk {
		sent = append(sent, testMessage(n))
		must(tb, w.WriteMessage(sent[n]))
		if (n+1)%perChunk == 0 {
			must(tb, w.Flush())
			must(tb, w.Flush())
		}
	}
	must(tb, w.Close())
	if len(dst.starts) != testChunks+2 || w.Size() != int64(dst.Len()) {
		tb.Fatalf("%d writes of %d bytes, Size %d; want one write for the head, each chunk and the end", len(dst.starts), dst.Len(), w.Size())
	}
	return dst.Bytes(), sent, dst.starts[1 : testChunks+1]
}

// contents is all that a Reader gives.
type contents struct {
	reader   *Reader
	messages []Message
	metadata []Metadata
	skipped  []int64
	end      error
}

func readAll(file []byte) (c contents) {
	for c.reader, c.end = NewReader(bytes.NewReader(file)); c.end == nil; {
		record, err := c.reader.Next()
		switch damage, damaged := errors.AsType[*DamageError](err); {
		case damaged && damage.Skipped:
			c.skipped = append(c.skipped, damage.Offset)
		case err != nil:
			c.end = err
		case record.Metadata != nil:
			c.metadata = append(c.metadata, *record.Metadata)
		default:
			record.Data = bytes.Clone(record.Data)
			c.messages = append(c.messages, record.Message)
		}
	}
	return c
}

func equal[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if !reflect.DeepEqual(got, want) {
		tb.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestRoundTrip(t *testing.T) {
	file, sent, _ := testFile(t)
	got := readAll(file)
	equal(t, "end", got.end, io.EOF)
	equal(t, "messages", got.messages, sent)
	equal(t, "metadata", got.metadata, []Metadata{testMetadata})
	equal(t, "header", got.reader.Header(), testHeader)
	equal(t, "schema", got.reader.Schema(1), &testSchema)
	equal(t, "offset", got.reader.Offset(), int64(len(file)))
	for i, want := range testChannels {
		equal(t, "channel", *got.reader.channels[uint16(i+1)], want)
	}
}
