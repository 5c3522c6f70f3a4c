package daemon

import (
	"context"
	"errors"
	"io/fs"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/gnss/link"
	"navd/internal/gnss/receiver"
)

const (
	// The wait before a port is opened again doubles from reopenFirst to reopenLongest,
	// which is short beside the time that a receiver needs for a fix.
	reopenFirst   = 100 * time.Millisecond
	reopenLongest = 2 * time.Second

	// A terminal gives at most ttyReadBytes at a time, and holds at most ttyReads of them.
	ttyReadBytes = 4096
	ttyReads     = 160
)

// serialSource works a receiver on a serial port.
type serialSource struct {
	device   string
	settings link.Settings
	raw      *rawFeed
	open     func(string, link.Settings) (link.Port, error)

	forwarder *forwarder // nil unless corrections go to the receiver
}

func newSerialSource(s config.Settings) *serialSource {
	return &serialSource{device: s.GNSS.Device, settings: LinkSettings(s), open: link.Open}
}

func (s *serialSource) Info() SourceInfo { return ReceiverInfo(s.device) }

func (s *serialSource) Run(ctx context.Context, feed *Feed) {
	fixes := NewReceiverFeed(feed)
	fixes.solveWith(s.raw)
	if s.settings.IMU {
		fixes.inertial = new(link.Inertial)
	}
	if s.settings.Wheels {
		fixes.wheels = new(receiver.Wheels)
	}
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

// listen opens the port, and works it until it fails or ctx ends.
func (s *serialSource) listen(ctx context.Context, feed *Feed, fixes *ReceiverFeed) (heard bool, err error) {
	port, err := s.open(s.device, s.settings)
	if err != nil {
		return false, err
	}
	defer port.Close()
	fixes.attach(link.New(s.settings, port, feed, clock.Now()))
	buf := make([]byte, ttyReadBytes)
	read := func(wait time.Duration) (int, error) {
		n, err := port.Read(buf, wait)
		fixes.Push(buf[:n], clock.Now())
		return n, err
	}
	for ctx.Err() == nil {
		n, err := read(link.TickInterval)
		if err != nil {
			return heard, err
		}
		heard = heard || n > 0
		feed.Up()
		if s.forwarder != nil {
			baud, ready := fixes.link.Ready()
			s.forwarder.pump(port, baud, ready, clock.Now())
		}
	}
	for range ttyReads {
		if n, err := read(0); n == 0 || err != nil {
			break
		}
	}
	return heard, nil
}
