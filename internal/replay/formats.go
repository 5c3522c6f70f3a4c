package replay

import (
	"bufio"
	"bytes"
	"regexp"

	"navd/internal/record"
)

// sniffBytes is how much of a GNSS file tells its format: more than a header of comments.
const sniffBytes = 64 << 10

// nmeaStart matches the start of a sentence of any talker.
var nmeaStart = regexp.MustCompile(`\$[A-Z0-9]{4,},`)

func (s *stream) startIMU() error { return s.startSamples(record.IMU) }

func (s *stream) startWheel() error { return s.startSamples(record.Wheel) }

// startSamples reads a sensor's file. No sample overtakes another, or the engine would drop it.
func (s *stream) startSamples(kind *record.Kind) error {
	rows, err := record.NewCSVReader(s.input, s.path, kind)
	if err != nil {
		return err
	}
	return s.start(rows, "line", 1)
}

func (s *stream) startGNSS(imu *stream, wheels bool) error {
	in := bufio.NewReaderSize(s.input, sniffBytes)
	if isCapture(in) {
		c := newCapture(in, s.path, imu)
		if wheels {
			return s.start(withWheels(c), "byte", 1)
		}
		return s.start(c, "byte", 1)
	}
	rows, err := record.NewCSVReader(in, s.path, record.Fix)
	if err != nil {
		return err
	}
	return s.start(rows, "line", maxOvertaken)
}

// isCapture tells a receiver's bytes from CSV without consuming any. Text that is
// neither counts as CSV, whose reader then names the columns that it lacks.
func isCapture(in *bufio.Reader) bool {
	// An error of Peek comes again when the file is read.
	_, _ = in.Peek(1)
	head, _ := in.Peek(in.Buffered()) // a pipe is not made to wait for more than its header
	if _, err := record.NewCSVReader(bytes.NewReader(head), "", record.Fix); err == nil {
		return false
	}
	head, _ = in.Peek(sniffBytes)
	return nmeaStart.Match(head) || bytes.ContainsFunc(head, func(c rune) bool { return c < '\t' })
}
