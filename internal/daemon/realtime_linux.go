package daemon

import "golang.org/x/sys/unix"

// setRealTime puts the calling thread under SCHED_FIFO. Threads that it starts do not follow.
func setRealTime(priority uint32) error {
	return unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0)
}
