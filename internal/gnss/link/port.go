package link

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"go.bug.st/serial"
)

// Port is an open line to a receiver. Whatever else is for the receiver, such as RTCM
// corrections, goes through its Send, which any goroutine may call until Close.
type Port interface {
	Wire

	// Read waits up to wait for bytes, and returns 0 if none came.
	Read(into []byte, wait time.Duration) (int, error)
	Close()
}

// serialPort writes through a descriptor of its own, since the library's writes block,
// and would do so for good if the other end never read.
type serialPort struct {
	port   serial.Port
	writer int // -1 if nothing may be sent
}

// Open opens a serial port at s.FirstBaud. Its errors say what to do.
func Open(device string, s Settings) (Port, error) {
	p := &serialPort{writer: -1}
	var err error
	if s.Configure { // first, since the library then bars any other opening
		p.writer, err = syscall.Open(device, syscall.O_WRONLY|syscall.O_NOCTTY|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
	}
	if err == nil {
		p.port, err = serial.Open(device, &serial.Mode{BaudRate: s.FirstBaud()})
	}
	if err != nil {
		p.closeWriter()
		return nil, fmt.Errorf("%w: %s", err, openAdvice(err))
	}
	return p, nil
}

func openAdvice(err error) string {
	portErr, ok := errors.AsType[*serial.PortError](err)
	switch {
	case errors.Is(err, syscall.EACCES) || ok && portErr.Code() == serial.PermissionDenied:
		return "add navd's user to the group of the device, as a rule dialout"
	case errors.Is(err, syscall.EBUSY) || ok && portErr.Code() == serial.PortBusy:
		return "stop the program that has the port, often gpsd or ModemManager"
	case ok:
		return "check gnss.device and gnss.baud"
	}
	return "plug the receiver in, or correct gnss.device"
}

func (p *serialPort) Read(into []byte, wait time.Duration) (n int, err error) {
	if err = p.port.SetReadTimeout(wait); err == nil {
		n, err = p.port.Read(into)
	}
	if err != nil {
		return n, fmt.Errorf("the device was lost (%w): check its cable and its power", err)
	}
	return n, nil
}

// Send drops what the kernel has no room for. A lost device shows in Read.
func (p *serialPort) Send(frame []byte) {
	if p.writer >= 0 {
		_, _ = syscall.Write(p.writer, frame)
	}
}

// SetBaud leaves the rate as it was if the driver refuses the new one.
func (p *serialPort) SetBaud(baud int) { _ = p.port.SetMode(&serial.Mode{BaudRate: baud}) }

func (p *serialPort) Close() {
	_ = p.port.ResetOutputBuffer() // or closing would wait 30 s for bytes that nobody takes
	p.closeWriter()
	_ = p.port.Close()
}

func (p *serialPort) closeWriter() {
	if p.writer >= 0 {
		_ = syscall.Close(p.writer)
	}
}
