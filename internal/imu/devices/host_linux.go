package devices

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/user"
	"strconv"
	"syscall"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/host/v3/sysfs"

	"navd/internal/config"
	"navd/internal/imu/sampler"
)

const (
	enableSPI = "the port is not enabled, or imu.bus names another: on a Raspberry Pi put dtparam=spi=on in config.txt, and reboot"
	enableI2C = "the bus is not enabled, or imu.bus names another: on a Raspberry Pi put dtparam=i2c_arm=on in config.txt " +
		"and i2c-dev in /etc/modules, and reboot"
)

// Linux returns the machine that navd runs on.
func Linux() Host {
	return Host{Clock: sampler.HostClock{}, OpenSPI: openSPI, OpenI2C: openI2C, OpenEdges: openEdges, Root: "/"}
}

type heldSPI struct {
	*sysfs.SPI
	claim io.Closer
}

func (p heldSPI) Close() error { return errors.Join(p.SPI.Close(), p.claim.Close()) }

func openSPI(bus config.Bus) (spi.PortCloser, error) {
	claim, err := claimNode(bus.Path, enableSPI)
	if err != nil {
		return nil, err
	}
	port, err := sysfs.NewSPI(bus.Number, bus.Select)
	if err != nil {
		return nil, errors.Join(err, claim.Close())
	}
	return heldSPI{port, claim}, nil
}

type heldI2C struct {
	*sysfs.I2C
	claim io.Closer
}

func (b heldI2C) Close() error { return errors.Join(b.I2C.Close(), b.claim.Close()) }

func openI2C(bus config.Bus) (i2c.BusCloser, error) {
	claim, err := claimNode(bus.Path, enableI2C)
	if err != nil {
		return nil, err
	}
	b, err := sysfs.NewI2C(bus.Number)
	if err != nil {
		return nil, errors.Join(err, claim.Close())
	}
	return heldI2C{b, claim}, nil
}

// claimNode opens a bus's node before periph does, which keeps no cause of a failure. Its
// advisory lock stops a second navd from resetting the chip under the first.
func claimNode(path, ifAbsent string) (*os.File, error) {
	node, err := openNode(path, ifAbsent)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(node.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		_ = node.Close() // nothing was written
		return nil, fmt.Errorf("%s is %w", path, errHeld)
	}
	return node, nil
}

func openNode(path, ifAbsent string) (*os.File, error) {
	node, err := os.OpenFile(path, os.O_RDWR, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%w: %s", err, ifAbsent)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%w: %s", err, accessAdvice(path))
	}
	return node, err
}

// accessAdvice says how a user who was refused a node gets to read and write it.
func accessAdvice(path string) string {
	const groupReadWrite = 0o060
	info, err := os.Stat(path)
	if err != nil || info.Mode()&groupReadWrite != groupReadWrite || info.Sys().(*syscall.Stat_t).Gid == 0 {
		return "give the device to a group with mode 0660 by a udev rule, and add navd's user to that group"
	}
	group := strconv.FormatUint(uint64(info.Sys().(*syscall.Stat_t).Gid), 10)
	if g, err := user.LookupGroupId(group); err == nil {
		group = g.Name
	}
	return fmt.Sprintf("add navd's user to the group %s (sudo usermod -aG %[1]s USER), and log in again", group)
}
