package clock

import "golang.org/x/sys/unix"

// Now reads CLOCK_MONOTONIC, which all processes on the host share.
func Now() Mono {
	var ts unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &ts) // every Linux has this clock
	return Mono(ts.Nano())
}
