package daemon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"go.bug.st/serial"

	"navd/internal/clock"
)

const (
	// The wait before a port is opened again doubles from reopenFirst to reopenLongest,
	// which is short beside the time that a receiver needs for a fix.
	reopenFirst   = 100 * time.Millisecond
	reopenLongest = 2 * time.Second

	// serialWait is how long a read waits, and so how late a silent port sees the end.
	serialWait = 100 * time.Millisecond

	// A terminal gives at most ttyReadBytes at a time, and holds at most ttyReads of them.
	ttyReadBytes = 4096
	ttyReads     = 160
)

// serialSource listens to a receiver on a serial port.
type serialSource struct {
	device string
	baud   int
}

func (s *serialSource) Info() SourceInfo { return ReceiverInfo(s.device) }

func (s *serialSource) Run(ctx context.Context, feed *Feed) {
	fixes := NewReceiverFeed(feed)
	wait, down := reopenFirst, false
	for {
		heard, err := s.listen(ctx, feed, fixes)
		fixes.Flush()
		if ctx.Err() != nil {
			return
		}
		if heard {
			wait, down = reopenFirst, false
		}
		// An unplugged device is first lost and then absent, which is one fault. That it
		// is back and cannot be used is another.
		if !down || !errors.Is(err, fs.ErrNotExist) {
			feed.Down(err)
		}
		down = true
		if !sleep(ctx, wait) {
			return
		}
		wait = min(2*wait, reopenLongest)
	}
}

// listen opens the port, and reads it until it fails or ctx ends.
func (s *serialSource) listen(ctx context.Context, feed *Feed, fixes *ReceiverFeed) (heard bool, err error) {
	port, err := serial.Open(s.device, &serial.Mode{BaudRate: s.baud})
	if err != nil {
		return false, fmt.Errorf("%w: %s", err, openAdvice(err))
	}
	defer func() { _ = port.Close() }() // nothing was written that could be lost
	buf := make([]byte, ttyReadBytes)
	read := func(wait time.Duration) (int, error) {
		if err := port.SetReadTimeout(wait); err != nil {
			return 0, err
		}
		n, err := port.Read(buf)
		fixes.Push(buf[:n], clock.Now())
		return n, err
	}
	for ctx.Err() == nil {
		n, err := read(serialWait)
		if err != nil {
			return heard, fmt.Errorf("the device was lost (%w): check its cable and its power", err)
		}
		heard = heard || n > 0
		feed.Up()
	}
	for range ttyReads {
		if n, err := read(0); n == 0 || err != nil {
			break
		}
	}
	return heard, nil
}

func openAdvice(err error) string {
	portErr, ok := errors.AsType[*serial.PortError](err)
	switch {
	case ok && portErr.Code() == serial.PermissionDenied:
		return "add navd's user to the group of the device, as a rule dialout"
	case ok && portErr.Code() == serial.PortBusy:
		return "stop the program that has the port, often gpsd or ModemManager"
	case ok:
		return "check gnss.device and gnss.baud"
	}
	return "plug the receiver in, or correct gnss.device"
}
