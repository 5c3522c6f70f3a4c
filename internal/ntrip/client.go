// Package ntrip fetches a base's RTCM 3 frames: from an NTRIP caster of version 1 or 2, with or
// without TLS, or as a bare stream from a TCP server or a serial port.
//
// A caster has seen the password, and may repeat it. So no error quotes a caster's words, but
// for the names of mount points, which are screened.
package ntrip

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
)

const (
	// Text between frames, such as the headers that may follow ICY 200 OK, stays under strayBytes.
	// A stream that gives foreignBytes without a frame is of another format.
	strayBytes   = 256
	foreignBytes = 16 << 10
)

// Timing is a Client's patience.
type Timing struct {
	Answer time.Duration // to connect and be answered, and again for a source table
	Stall  time.Duration // without a frame
	GGA    time.Duration // between reports of the position

	// The wait before another try doubles from RetryFirst to RetryLongest. A link that has
	// lasted for Stall starts that afresh.
	RetryFirst, RetryLongest time.Duration
}

// DefaultTiming rides out a handover of a mobile link, and retries too rarely for a caster to take offence.
func DefaultTiming() Timing {
	return Timing{
		Answer: 10 * time.Second, Stall: 15 * time.Second, GGA: 10 * time.Second,
		RetryFirst: time.Second, RetryLongest: 30 * time.Second,
	}
}

// Rover is what the receiver has told so far.
type Rover struct {
	Fix gnss.Fix   // the newest; Quality None if there has been none
	Now clock.Time // zero unless GPS time is known
}

// Listener hears what a Client receives. Its methods must not wait.
type Listener interface {
	// Frame takes an RTCM 3 frame whose CRC is right. It holds only during the call.
	Frame(*scan.Frame)

	// Damaged counts frames whose CRC is wrong.
	Damaged(n uint64)
}

// Client reads one source. Every field is needed.
type Client struct {
	Base   config.Base
	Timing Timing
	Rover  func() Rover // called from any goroutine
}

// ErrSilent is the cause when a source accepts the connection, and then sends nothing.
var ErrSilent = errors.New("no corrections")

// Follow listens until ctx ends. It tells down of each failure, and tries again.
func (c *Client) Follow(ctx context.Context, l Listener, down func(error)) {
	for wait := c.Timing.RetryFirst; ; wait = min(2*wait, c.Timing.RetryLongest) {
		flowed, err := c.Listen(ctx, l)
		if ctx.Err() != nil {
			return
		}
		down(err)
		if flowed >= c.Timing.Stall {
			wait = c.Timing.RetryFirst
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

// Listen connects once, and reads until that fails or ctx ends. It returns for how long frames
// came, and always an error.
func (c *Client) Listen(ctx context.Context, l Listener) (flowed time.Duration, err error) {
	var uploading sync.WaitGroup
	defer uploading.Wait()
	ctx, end := context.WithCancelCause(ctx) // which closes the line
	defer end(nil)
	body, line, err := c.open(ctx)
	if err != nil {
		return 0, err
	}
	if c.Base.IsCaster() && c.Base.GGA {
		uploading.Go(func() { c.upload(ctx, line) })
	}
	stall := time.AfterFunc(c.Timing.Stall, func() { end(ErrSilent) })
	defer stall.Stop()

	var (
		scanner  scan.Scanner
		unframed int // bytes since the last frame
		damaged  uint64
		began    = clock.Now()
	)
	for buf := make([]byte, 4096); err == nil && unframed < foreignBytes; {
		var n int
		n, err = body.Read(buf)
		unframed += n
		scanner.Push(buf[:n], clock.Now(), func(f scan.Frame) {
			if f.Protocol == scan.RTCM3 {
				stall.Reset(c.Timing.Stall)
				unframed, flowed = 0, max(1, f.LastRead.Sub(began))
				l.Frame(&f)
			}
		})
		if bad := scanner.Stats().BadChecksums; bad > damaged && flowed > 0 {
			l.Damaged(bad - damaged)
			damaged = bad
		}
	}
	switch {
	case unframed >= foreignBytes || flowed == 0 && unframed > strayBytes:
		return flowed, c.foreign()
	case errors.Is(context.Cause(ctx), ErrSilent):
		return flowed, fmt.Errorf("%w for %v: %s", ErrSilent, c.Timing.Stall, c.silenceAdvice(flowed > 0))
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return flowed, fmt.Errorf("the other end closed the link: %s", c.silenceAdvice(flowed > 0))
	}
	return flowed, fmt.Errorf("the link was lost (%w): check the network or the cable", bare(err))
}

func (c *Client) foreign() error {
	advice := "set the base to send it, and check base.url"
	if c.Base.IsCaster() {
		advice = "choose a mount point whose format is RTCM 3"
	} else if c.Base.URL.Network == config.SchemeSerial {
		advice = "check the baud rate in base.url, and that the base sends it"
	}
	return errors.New("bytes arrive, but they are not RTCM 3: " + advice)
}

func (c *Client) silenceAdvice(hadFrames bool) string {
	switch {
	case hadFrames || !c.Base.IsCaster():
	case !c.Base.GGA:
		return "if the mount point is a virtual base, it needs a position: set base.gga = true"
	case c.Rover().Fix.Quality == gnss.None:
		return "if the mount point is a virtual base, it waits for the receiver's first position"
	}
	return "check the link, and that the base is running"
}

// bare drops the addresses from an error. The local port differs each time, which would make
// one lasting fault look like many.
func bare(err error) error {
	if dns, ok := errors.AsType[*net.DNSError](err); ok {
		return fmt.Errorf("the name %s does not resolve", dns.Name)
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}
