package sampler

import (
	"errors"
	"time"

	"golang.org/x/sys/unix"

	"navd/internal/clock"
)

// timerSlack is how much later than asked the kernel may wake a thread. A shorter wait, such as
// a chip's stall between two words, is spun.
const timerSlack = 50 * time.Microsecond

// HostClock is CLOCK_MONOTONIC. It sleeps in the kernel, since Go's timers miss a tenth of
// their ticks at 1 kHz. Its user should be locked to a thread.
type HostClock struct{}

// Now reads the clock.
func (HostClock) Now() clock.Mono { return clock.Now() }

// SleepUntil returns at t, or at once if that has passed.
func (HostClock) SleepUntil(t clock.Mono) {
	if t.Sub(clock.Now()) < timerSlack {
		for now := clock.Now(); now < t; {
			now = clock.Now()
		}
		return
	}
	until := unix.NsecToTimespec(int64(t))
	for {
		if err := unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &until, nil); !errors.Is(err, unix.EINTR) {
			return
		}
	}
}
