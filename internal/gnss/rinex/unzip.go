package rinex

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
)

// Recordings unpack to some five times their size, and a simulated sensor at perfect rest
// to fifty. Deflate can reach a thousand, which would keep a reader busy for nothing.
const (
	maxUnzipRatio     = 250
	freeUnzippedBytes = 16 << 20 // before the ratio counts
)

var errSwells = fmt.Errorf("it unpacks to over %d times its size, as no recording does: if it is one, unpack it with gzip -d", maxUnzipRatio)

// Unzip returns what r holds, decompressed if it is gzipped. A gzipped file that is cut
// short ends in io.ErrUnexpectedEOF.
func Unzip(r io.Reader, name string) (io.Reader, error) {
	packed := &counter{Reader: r}
	in := bufio.NewReaderSize(packed, maxLineBytes)
	switch magic, _ := in.Peek(2); string(magic) { // an error comes again at the next read
	case "\x1f\x9d":
		return nil, fmt.Errorf("%s: this is packed with Unix compress (.Z), which navd does not read: unpack it with gzip -d", name)
	case "\x1f\x8b":
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("%s: cannot unzip: %w: copy the file again", name, err)
		}
		return &unzipper{counter{Reader: unzipped}, func() int64 { return packed.bytes - int64(in.Buffered()) }}, nil
	}
	return in, nil
}

type counter struct {
	io.Reader
	bytes int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.bytes += int64(n)
	return n, err
}

// unzipper holds a stream to maxUnzipRatio.
type unzipper struct {
	unpacked    counter
	packedBytes func() int64
}

func (u *unzipper) Read(p []byte) (int, error) {
	if u.unpacked.bytes > max(freeUnzippedBytes, maxUnzipRatio*u.packedBytes()) {
		return 0, errSwells
	}
	return u.unpacked.Read(p)
}
