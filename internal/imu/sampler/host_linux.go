package sampler

import (
	"errors"

	"golang.org/x/sys/unix"

	"navd/internal/clock"
)

// HostClock is CLOCK_MONOTONIC. It sleeps in the kernel, since Go's timers miss a tenth of
// their ticks at 1 kHz. Its user should be locked to a thread.
type HostClock struct{}

// Now reads the clock.
func (HostClock) Now() clock.Mono { return clock.Now() }

// SleepUntil returns at t, or at once if that has passed.
func (HostClock) SleepUntil(t clock.Mono) {
	until := unix.NsecToTimespec(int64(t))
	for {
		if err := unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &until, nil); !errors.Is(err, unix.EINTR) {
			return
		}
	}
}
