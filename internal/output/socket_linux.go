package output

import (
	"cmp"
	"fmt"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// multicastBy makes a socket send its group's datagrams out of the named interface.
func multicastBy(name, network string, socket syscall.RawConn) error {
	var err error
	controlErr := socket.Control(func(fd uintptr) { err = setMulticastInterface(int(fd), name, network == "udp6") })
	return cmp.Or(controlErr, err)
}

// setMulticastInterface finds the index by an ioctl. Package net would use a netlink
// socket, which a confined service may not open.
func setMulticastInterface(fd int, name string, isIPv6 bool) error {
	request, err := unix.NewIfreq(name)
	if err == nil {
		err = unix.IoctlIfreq(fd, unix.SIOCGIFINDEX, request)
	}
	if err != nil {
		return fmt.Errorf("interface %q: %w", name, err)
	}
	index := int32(request.Uint32())
	if isIPv6 {
		return unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_IF, int(index))
	}
	return unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, &unix.IPMreqn{Ifindex: index})
}

// writeSocket sends one datagram, and does not wait for room. So the call can be raw, which
// lets the runtime's monitor thread sleep on.
func writeSocket(fd uintptr, message []byte) error {
	_, _, errno := unix.RawSyscall(unix.SYS_WRITE, fd, uintptr(unsafe.Pointer(unsafe.SliceData(message))), uintptr(len(message)))
	if errno != 0 {
		return errno
	}
	return nil
}
