package text

import (
	"bufio"
	"bytes"
	"io"
)

// NewReader streams a text with no byte-order mark and with lines that end in LF. UTF-16
// becomes UTF-8, and a code page is left for FromCodePage. Past the first three bytes,
// it never waits for more than has arrived.
func NewReader(in io.Reader) io.Reader { return &reader{in: in} }

type reader struct {
	in      io.Reader
	started bool
	ends    lineEnds
}

func (r *reader) Read(p []byte) (int, error) {
	if !r.started {
		if err := r.start(); err != nil {
			return 0, err
		}
	}
	for {
		n, err := r.in.Read(p)
		if kept := len(r.ends.unify(p[:n])); kept > 0 || n == 0 || err != nil {
			return kept, err
		}
	}
}

func (r *reader) start() error {
	in := bufio.NewReader(r.in) // larger reads go past its buffer
	r.in, r.started = in, true
	if _, err := in.Peek(len(byteOrderMark)); err != nil && in.Buffered() == 0 {
		return err
	}
	head, _ := in.Peek(in.Buffered())
	if wide := utf16Of(head); wide != nil {
		r.in = wide.NewDecoder().Reader(in)
	} else if bytes.HasPrefix(head, []byte(byteOrderMark)) {
		_, _ = in.Discard(len(byteOrderMark)) // it is in the buffer
	}
	return nil
}

// lineEnds turns CRLF and CR into LF, in a text that comes in pieces.
type lineEnds struct{ afterCR bool }

// unify works in place.
func (e *lineEnds) unify(piece []byte) []byte {
	kept := 0
	for rest := piece; len(rest) > 0; {
		if e.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		n := bytes.IndexByte(rest, '\r') + 1
		if e.afterCR = n > 0; e.afterCR {
			rest[n-1] = '\n'
		} else if n = len(rest); n == len(piece) {
			return piece
		}
		kept += copy(piece[kept:], rest[:n])
		rest = rest[n:]
	}
	return piece[:kept]
}
