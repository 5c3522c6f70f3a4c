package iio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const devicesDir = "sys/bus/iio/devices"

// Kinds of channel, as sysfs spells them.
const (
	accelKind = "accel"
	gyroKind  = "anglvel"
	magKind   = "magn"
)

// node is a device's or a trigger's folder in sysfs.
type node struct {
	dir, name string
	store     func(path, text string) error
}

// storeAttribute writes to a file that must exist, in the one write that sysfs wants.
func storeAttribute(path, text string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text + "\n")
	return errors.Join(err, f.Close())
}

func (n node) id() string { return filepath.Base(n.dir) }

func (n node) String() string { return fmt.Sprintf("%s (%s)", n.id(), n.name) }

// first returns the first of the attributes that exists, or "".
func (n node) first(attrs ...string) string {
	for _, attr := range attrs {
		if _, err := os.Stat(filepath.Join(n.dir, attr)); err == nil {
			return attr
		}
	}
	return ""
}

func (n node) get(attr string) (string, error) {
	text, err := os.ReadFile(filepath.Join(n.dir, attr))
	return strings.TrimSpace(string(text)), err
}

func (n node) put(attr, text string) error {
	return advise(n.store(filepath.Join(n.dir, attr), text))
}

// set writes an attribute and reads it back.
func (n node) set(attr, text string) error {
	if err := n.put(attr, text); err != nil {
		return err
	}
	got, err := n.get(attr)
	if err == nil && got != text {
		return fmt.Errorf("%s reads %q after %q was written: stop any other program that uses the device", attr, got, text)
	}
	return err
}

func advise(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w: let navd's user read the device and write its files in sysfs, by a udev rule", err)
	}
	return err
}

// scanDir is the folder that describes the channels.
func (n node) scanDir() string {
	if n.first("buffer0") != "" {
		return "buffer0"
	}
	return "scan_elements"
}

// bufferAttr is the path of one of the buffer's own attributes.
func (n node) bufferAttr(name string) string {
	if n.first("buffer0") != "" {
		return "buffer0/" + name
	}
	return "buffer/" + name
}

func (n node) buffers(kind string) bool {
	return n.first(n.scanDir()+"/in_"+kind+"_x_en") != ""
}

// stem is the name without the ending that marks one half of a pair.
func (n node) stem() string {
	for _, ending := range []string{"-accel", "_accel", "-gyro", "_gyro"} {
		if stem, ok := strings.CutSuffix(n.name, ending); ok {
			return stem
		}
	}
	return n.name
}

// parent is the folder of the bus device that n belongs to.
func (n node) parent() string {
	dir, err := filepath.EvalSymlinks(n.dir)
	if err != nil {
		dir = n.dir
	}
	return filepath.Dir(dir)
}

// list returns the nodes whose folders' names begin with prefix.
func (d *Dev) list(prefix string) []node {
	dir := filepath.Join(d.root, devicesDir)
	entries, _ := os.ReadDir(dir) // a kernel without IIO has no folder, and so no devices
	var nodes []node
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), prefix) {
			n := node{dir: filepath.Join(dir, e.Name()), store: d.store}
			n.name, _ = n.get("name") // optional
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// find returns the devices that the user named; both may be the same.
func (d *Dev) find() (accel, gyro node, err error) {
	all := d.list("iio:device")
	var named []node
	for word := range strings.SplitSeq(d.wanted, ",") {
		word = strings.TrimSpace(word)
		id := filepath.Base(word)
		if target, err := filepath.EvalSymlinks(filepath.Join(d.root, word)); err == nil && filepath.IsAbs(word) {
			id = filepath.Base(target)
		}
		found := where(all, func(n node) bool { return word == "" || n.name == word || n.stem() == word || n.id() == id })
		if len(found) == 0 {
			return accel, gyro, fmt.Errorf("device %q: %w; there are %v: check imu.device, and that the kernel's driver is loaded", word, fs.ErrNotExist, all)
		}
		named = append(named, found...)
	}
	if accel, err = pick(accelKind, named, all); err == nil {
		gyro, err = pick(gyroKind, named, all)
	}
	return accel, gyro, err
}

// pick returns the one device with a kind of channel among those named, or failing that
// among their other halves.
func pick(kind string, named, all []node) (node, error) {
	among := func(is func(a, b node) bool) []node {
		return where(all, func(n node) bool {
			return n.buffers(kind) && slices.ContainsFunc(named, func(m node) bool { return is(n, m) })
		})
	}
	found := among(func(a, b node) bool { return a.dir == b.dir })
	if len(found) == 0 {
		found = among(func(a, b node) bool { return a.stem() == b.stem() && a.parent() == b.parent() })
	}
	switch len(found) {
	case 0:
		return node{}, fmt.Errorf(`no buffered %s channels in %v: name both halves, as in imu.device = "iio:device0,iio:device1", and check that the kernel's driver has its interrupt line`, kind, named)
	case 1:
		return found[0], nil
	}
	return node{}, fmt.Errorf("%v all have %s channels: set imu.device to the path of one", found, kind)
}

func where(nodes []node, keep func(node) bool) []node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n node) bool { return !keep(n) })
}
