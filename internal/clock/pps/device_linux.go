package pps

import (
	"errors"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"navd/internal/clock"
)

// device is a kernel PPS source (RFC 2783), which stamps its pulses by the wall clock.
type device struct {
	name  Line
	fetch func(timeout time.Duration) (unix.PPSKInfo, error) // the newest pulse, after a wait for the next
	close func() error
	read  func() reading

	sequence uint32  // of the last pulse seen
	before   reading // taken before any later pulse
}

func openDevice(line Line) (Input, error) {
	fd, err := unix.Open(line.Device, unix.O_RDONLY|unix.O_CLOEXEC|unix.O_NONBLOCK|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, explain(line, err)
	}
	d := &device{
		name:  line,
		fetch: func(timeout time.Duration) (unix.PPSKInfo, error) { return fetch(fd, timeout) },
		close: func() error { return unix.Close(fd) },
		read:  func() reading { return readClocks(clock.Now, wallNanos) },
	}
	d.before = d.read()
	info, err := d.fetch(0)
	if err != nil {
		_ = d.close() // it was only read
		return nil, explain(line, err)
	}
	d.sequence = info.Assert_sequence
	return d, nil
}

func fetch(fd int, timeout time.Duration) (unix.PPSKInfo, error) {
	data := unix.PPSFData{Timeout: unix.PPSKTime{Sec: int64(timeout / time.Second), Nsec: int32(timeout % time.Second)}}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.PPS_FETCH, uintptr(unsafe.Pointer(&data))); errno != 0 {
		return unix.PPSKInfo{}, errno
	}
	return data.Info, nil
}

// wallNanos is navd's only reading of the wall clock, and serves only to undo it.
func wallNanos() int64 {
	return time.Now().UnixNano()
}

func (d *device) Wait(timeout time.Duration) (clock.Mono, error) {
	// A fetch that waits overlooks a pulse that came before it, so each follows one that does not.
	now := d.read()
	for end, wait := now.mono.Add(timeout), time.Duration(0); ; {
		began := now
		info, err := d.fetch(wait)
		now = d.read()
		switch {
		case errors.Is(err, unix.ETIMEDOUT):
			return 0, ErrNoPulse
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return 0, explain(d.name, err)
		case info.Assert_sequence == d.sequence:
			d.before = began
		default:
			edge, sure := toMono(info.Assert_tu.Sec*1e9+int64(info.Assert_tu.Nsec), d.before, now)
			if d.sequence, d.before = info.Assert_sequence, began; sure {
				return edge, nil
			}
		}
		if now.mono >= end {
			return 0, ErrNoPulse
		}
		if wait = end.Sub(now.mono); err != nil {
			wait = 0
		}
	}
}

func (d *device) Close() error { return d.close() }
