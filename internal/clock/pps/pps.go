// Package pps reads the edges of a receiver's pulse-per-second output, from a GPIO line
// or a kernel PPS device. Either way the kernel has stamped the edge in its interrupt
// handler, so it does not matter how late a pulse is read.
package pps

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"
	"time"

	"navd/internal/clock"
)

// ErrNoPulse says that a wait has ended with no pulse. The input is still in order.
var ErrNoPulse = errors.New("no pulse")

// Line names an input: a PPS device such as /dev/pps0, or a line of a GPIO chip.
type Line struct {
	Device string
	Offset int
	IsGPIO bool
}

func (l Line) String() string {
	if l.IsGPIO {
		return fmt.Sprintf("%s:%d", l.Device, l.Offset)
	}
	return l.Device
}

// Input is an open line.
type Input interface {
	// Wait returns the time of the next rising edge, or ErrNoPulse. After any other
	// error the input must be closed, and may be opened again.
	Wait(timeout time.Duration) (clock.Mono, error)
	Close() error
}

// explain adds the line and the remedy to an error of the system.
func explain(line Line, err error) error {
	advice := `give gnss.pps as a PPS device such as "/dev/pps0", or a line that gpioinfo lists, such as "gpiochip0:18"`
	switch {
	case errors.Is(err, fs.ErrPermission) && line.IsGPIO:
		advice = "add navd's user to the group of the GPIO chip, as a rule gpio"
	case errors.Is(err, fs.ErrPermission):
		advice = "let navd's user read the device, with a udev rule for SUBSYSTEM==\"pps\""
	case errors.Is(err, syscall.EBUSY):
		advice = "the line has another user; if that is the pps-gpio overlay, set gnss.pps to its /dev/pps device"
	case errors.Is(err, fs.ErrNotExist) && !line.IsGPIO:
		advice = "load the pps-gpio overlay, or correct gnss.pps"
	}
	return fmt.Errorf("%v: %w: %s", line, err, advice)
}
