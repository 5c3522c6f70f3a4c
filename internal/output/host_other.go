//go:build !linux

package output

import (
	"errors"
	"syscall"
)

// Only the daemon opens streams. Elsewhere this package serves for its pacing and its formats.
var errNeedsLinux = errors.New("streams need Linux")

func openPTY(string, *audience) (transport, error) { return nil, errNeedsLinux }

func openUART(string, int) (port, error) { return nil, errNeedsLinux }

func multicastBy(_, _ string, _ syscall.RawConn) error { return errNeedsLinux }

func writeSocket(uintptr, []byte) error { return errNeedsLinux }
