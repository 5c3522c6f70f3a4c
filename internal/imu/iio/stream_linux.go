package iio

import (
	"errors"
	"fmt"
	"io/fs"

	"golang.org/x/sys/unix"
)

// bufferRecords is the length of the kernel's buffer: a second at the highest rate.
const bufferRecords = 1024

// stream cuts the bytes of a character device into records. It uses the descriptor itself,
// because an os.File would wait for data.
type stream struct {
	fd          int
	path        string
	recordBytes int
	buf, unread []byte
}

func openStream(path string) (stream, error) {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if errors.Is(err, unix.EBUSY) {
		return stream{}, fmt.Errorf("%s: %w: stop the program that reads it, such as iio-sensor-proxy or iiod", path, err)
	}
	if err != nil {
		return stream{}, advise(&fs.PathError{Op: "open", Path: path, Err: err})
	}
	return stream{fd: fd, path: path}, nil
}

func (s *stream) begin(recordBytes int) {
	s.recordBytes, s.buf = recordBytes, make([]byte, recordBytes*bufferRecords)
}

// fill takes what the kernel has, as far as there is room.
func (s *stream) fill() error {
	kept := copy(s.buf, s.unread)
	s.unread = s.buf[:kept]
	if len(s.buf)-kept < s.recordBytes { // the kernel refuses to give part of a record
		return nil
	}
	n, err := unix.Read(s.fd, s.buf[kept:])
	switch {
	case err == nil:
		s.unread = s.buf[:kept+n]
	case !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EINTR):
		return &fs.PathError{Op: "read", Path: s.path, Err: err}
	}
	return nil
}

func (s *stream) waiting() int { return len(s.unread) / s.recordBytes }

func (s *stream) oldest() []byte { return s.unread[:s.recordBytes] }

func (s *stream) drop() { s.unread = s.unread[s.recordBytes:] }

func (s *stream) close() error { return unix.Close(s.fd) }
