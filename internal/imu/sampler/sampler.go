// Package sampler reads an IMU in time: it wakes when samples are due, stamps them evenly,
// watches the device's health, and sets it up again when it fails. It starts no goroutine,
// and knows the time only through a Clock, so it runs on an emulator as on a chip.
package sampler

import (
	"context"
	"time"

	"navd/internal/clock"
	"navd/internal/imu"
)

const (
	// The wait before a device is set up again doubles from retryFirst to retryLongest.
	retryFirst   = 100 * time.Millisecond
	retryLongest = 2 * time.Second

	// soundAfter is how long a device must work before its outage counts as over. One that
	// fails again sooner is in the same outage.
	soundAfter = time.Second

	// explainAfter is when the cause of a lasting outage is news again. Until then it is
	// only the other side of the first: a chip is lost, and then does not answer.
	explainAfter = 30 * time.Second

	// longestSleep is how late the end of the context may be seen.
	longestSleep = 100 * time.Millisecond
)

// Clock is the host's monotonic clock, or a virtual one.
type Clock interface {
	Now() clock.Mono
	SleepUntil(t clock.Mono)
}

// Edges is a data-ready line.
type Edges interface {
	// Wait returns the kernel's time of the newest rising edge since the last call. If there
	// is none it waits for one, and at the deadline returns zero.
	Wait(deadline clock.Mono) (clock.Mono, error)
	Close() error
}

// Device is a driver with all that was opened for it.
type Device struct {
	Driver imu.Driver
	Edges  Edges // nil without a data-ready line
	Close  func()
}

// Observer is told what Run does, on Run's goroutine.
type Observer interface {
	// Read gives readings with Made set, which are valid only during the call.
	Read(readings []imu.Reading, at clock.Mono)

	// Up says that the device has been set up, and has worked for a second since.
	Up(info imu.Info)

	// Down says why the device gives nothing.
	Down(cause error)

	// Counted is called about once a second, and whenever the device stops.
	Counted(stats Stats)
}

// Sampler samples one device, through any number of set-ups.
type Sampler struct {
	clock   Clock
	stats   Stats
	stuck   stuckWatch // it outlasts a set-up, so a chip that is still stuck gives nothing more
	isStuck bool
	made    clock.Mono // the last stamp
}

// New returns a Sampler that runs on c.
func New(c Clock) *Sampler { return &Sampler{clock: c} }

// Stats returns the counts so far.
func (s *Sampler) Stats() Stats { return s.stats }

// Run samples the device that open gives until ctx ends. After any failure it closes the
// device, waits, and opens it again.
func (s *Sampler) Run(ctx context.Context, open func() (Device, error), o Observer) {
	wait, down, downSince := retryFirst, false, clock.Mono(0)
	for {
		wasSound, err := s.serve(ctx, open, o)
		o.Counted(s.stats)
		if ctx.Err() != nil {
			return
		}
		now := s.clock.Now()
		if wasSound || !down {
			wait, down, downSince = retryFirst, true, now
			o.Down(err)
		} else if now.Sub(downSince) >= explainAfter {
			o.Down(err)
		}
		for end := now.Add(wait); now < end; now = s.clock.Now() {
			s.clock.SleepUntil(min(end, now.Add(longestSleep)))
			if ctx.Err() != nil {
				return
			}
		}
		wait = min(2*wait, retryLongest)
	}
}

// serve runs one set-up of the device to its end.
func (s *Sampler) serve(ctx context.Context, open func() (Device, error), o Observer) (wasSound bool, err error) {
	device, err := open()
	if err != nil {
		return false, err
	}
	defer device.Close()
	session, err := s.Start(device)
	if err != nil {
		return false, err
	}
	for due := s.clock.Now().Add(soundAfter); ctx.Err() == nil; {
		readings, at, err := session.Next()
		if err != nil {
			return wasSound, err
		}
		if len(readings) == 0 {
			continue
		}
		o.Read(readings, at)
		if at >= due {
			if !wasSound {
				o.Up(session.Info)
			}
			wasSound, due = true, at.Add(soundAfter)
			o.Counted(s.stats)
		}
	}
	return wasSound, nil
}
