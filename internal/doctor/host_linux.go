package doctor

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"navd/internal/clock/pps"
	"navd/internal/gnss/link"
	"navd/internal/imu/devices"
)

// Linux returns the machine that navd runs on.
func Linux() Host { return Host{Host: devices.Linux(), OpenPort: openPort, OpenPulse: pps.Open} }

func openPort(device string, s link.Settings) (link.Port, error) {
	if heldExclusively(device) {
		return nil, fmt.Errorf("%s is held by a running navd, or by another program such as gpsd: stop that one first", device)
	}
	return link.Open(device, s)
}

// heldExclusively asks the terminal itself, since the kernel lets root open it regardless, to
// take the holder's bytes and change its baud rate.
func heldExclusively(device string) bool {
	fd, err := unix.Open(device, unix.O_RDONLY|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return errors.Is(err, unix.EBUSY)
	}
	defer func() { _ = unix.Close(fd) }() // nothing was written
	exclusive, err := unix.IoctlGetUint32(fd, unix.TIOCGEXCL)
	return err == nil && exclusive != 0
}
