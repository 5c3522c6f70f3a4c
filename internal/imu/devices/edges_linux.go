package devices

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/imu/sampler"
)

// edgeEvents is how many edges the kernel keeps, dropping the oldest. One read takes them all.
const edgeEvents = 16

// edges reads a GPIO line's events on the caller's thread. It uses gpiocdev's lower layer,
// because the upper one hands each event over from a goroutine, and allocates for it.
type edges struct {
	poll   [1]unix.PollFd
	events [edgeEvents]uapi.LineEvent
}

func openEdges(line config.Line) (sampler.Edges, error) {
	gpio, err := openNode("/dev/"+line.Device, "correct imu.data_ready; gpiodetect lists the chips")
	if err != nil {
		return nil, err
	}
	defer func() { _ = gpio.Close() }() // the line has a descriptor of its own
	request := uapi.LineRequest{
		Lines:           1,
		EventBufferSize: edgeEvents,
		Config:          uapi.LineConfig{Flags: uapi.LineFlagInput | uapi.LineFlagEdgeRising},
	}
	request.Offsets[0] = uint32(line.Offset)
	copy(request.Consumer[:], "navd")
	switch err := uapi.GetLine(gpio.Fd(), &request); {
	case errors.Is(err, unix.EBUSY):
		return nil, fmt.Errorf("imu.data_ready: %s is in use: gpioinfo shows by what", line)
	case err != nil:
		return nil, fmt.Errorf("imu.data_ready: %s: %w: check the line's number with gpioinfo; it needs Linux 5.10 or later", line, err)
	}
	return newEdges(request.Fd), nil
}

func newEdges(fd int32) *edges { return &edges{poll: [1]unix.PollFd{{Fd: fd, Events: unix.POLLIN}}} }

func (e *edges) Wait(deadline clock.Mono) (clock.Mono, error) {
	const size = int(unsafe.Sizeof(uapi.LineEvent{}))
	for {
		timeout := unix.NsecToTimespec(int64(max(0, deadline.Sub(clock.Now()))))
		ready, err := unix.Ppoll(e.poll[:], &timeout, nil)
		if errors.Is(err, unix.EINTR) {
			continue
		}
		if err != nil || ready == 0 {
			return 0, err
		}
		n, err := unix.Read(int(e.poll[0].Fd), unsafe.Slice((*byte)(unsafe.Pointer(&e.events)), edgeEvents*size))
		if err != nil || n < size {
			return 0, err
		}
		return clock.Mono(e.events[n/size-1].Timestamp), nil
	}
}

func (e *edges) Close() error { return unix.Close(int(e.poll[0].Fd)) }
