package iio

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"navd/internal/imu"
)

type attrs = map[string]string

// kernel is a tree like sysfs, with a FIFO for each character device.
type kernel struct {
	*testing.T
	root string
}

type fake struct {
	kernel
	dir  string
	pipe *os.File
}

func newKernel(t *testing.T) kernel { return kernel{t, t.TempDir()} }

func (k kernel) must(err error) {
	k.Helper()
	if err != nil {
		k.Fatal(err)
	}
}

// node makes a folder under a bus device, and the link to it.
func (k kernel) node(parent, id string, files attrs) fake {
	f := fake{kernel: k, dir: filepath.Join(k.root, "sys/devices", parent, id)}
	f.write(files)
	k.must(os.MkdirAll(filepath.Join(k.root, devicesDir), 0o755))
	k.must(os.Symlink(f.dir, filepath.Join(k.root, devicesDir, id)))
	return f
}

// device makes an IIO device. Each channel is "name index type".
func (k kernel) device(parent string, number int, name string, old bool, channels ...string) fake {
	scan, buffer := "buffer0/", "buffer0/"
	if old {
		scan, buffer = "scan_elements/", "buffer/"
	}
	files := attrs{
		"name": name, "sampling_frequency": "50", "current_timestamp_clock": "realtime",
		buffer + "enable": "1", buffer + "length": "2", buffer + "watermark": "8",
	}
	for _, c := range channels {
		word := strings.Fields(c)
		attr := scan + "in_" + word[0]
		files[attr+"_en"], files[attr+"_index"], files[attr+"_type"] = "0", word[1], word[2]
	}
	id := "iio:device" + strconv.Itoa(number)
	f, path := k.node(parent, id, files), filepath.Join(k.root, "dev", id)
	k.must(os.MkdirAll(filepath.Dir(path), 0o755))
	k.must(unix.Mkfifo(path, 0o600))
	var err error
	f.pipe, err = os.OpenFile(path, os.O_RDWR, 0)
	k.must(err)
	k.Cleanup(func() { _ = f.pipe.Close() })
	return f
}

func axes(kind string, first int) (channels []string) {
	for i, axis := range axisNames {
		channels = append(channels, kind+axis+" "+strconv.Itoa(first+i)+" le:s16/16>>0")
	}
	return channels
}

func (k kernel) half(parent string, number int, name, kind string) fake {
	return k.device(parent, number, name, false, append(axes(kind, 0), "timestamp 3 le:s64/64>>0")...)
}

func (k kernel) whole(old bool, more ...string) fake {
	channels := append(axes(accelKind, 0), axes(gyroKind, 4)...)
	return k.device("spi0.0", 0, "imu", old, append(channels, more...)...)
}

// driver returns one whose writes are refused while the buffer runs, as the kernel's are.
func (k kernel) driver(wanted string) *Dev {
	d, err := New(k.root, wanted, imu.Opts{})
	k.must(err)
	d.store = func(path, text string) error {
		n := node{dir: path[:strings.Index(path, "iio:device")+len("iio:device0")]}
		if on, _ := n.get(n.bufferAttr("enable")); on == "1" && filepath.Base(path) != "enable" {
			return unix.EBUSY
		}
		return storeAttribute(path, text)
	}
	k.Cleanup(func() { _ = d.Close() })
	return d
}

func (k kernel) start(wanted string) (*Dev, imu.Info) {
	k.Helper()
	d := k.driver(wanted)
	info, err := d.Start()
	k.must(err)
	return d, info
}

func (k kernel) read(d *Dev, room int, want imu.Burst) []imu.Reading {
	k.Helper()
	into := make([]imu.Reading, room)
	got, err := d.Read(into)
	if err != nil || got != want {
		k.Fatalf("read %+v, %v; want %+v", got, err, want)
	}
	return into[:got.N]
}

func (f fake) write(files attrs) {
	for attr, text := range files {
		path := filepath.Join(f.dir, attr)
		f.must(os.MkdirAll(filepath.Dir(path), 0o755))
		f.must(os.WriteFile(path, []byte(text+"\n"), 0o644))
	}
}

func (f fake) expect(files attrs) {
	f.Helper()
	for attr, want := range files {
		if got, err := (node{dir: f.dir}).get(attr); got != want {
			f.Errorf("%s holds %q, %v; want %q", attr, got, err, want)
		}
	}
}

// record is 16-bit words, padding, and a timestamp.
func record(stampNs int64, words ...int16) (b []byte) {
	for _, w := range words {
		b = binary.LittleEndian.AppendUint16(b, uint16(w))
	}
	for len(b)%8 != 0 {
		b = append(b, 0xEE)
	}
	return binary.LittleEndian.AppendUint64(b, uint64(stampNs))
}

func (f fake) send(b []byte) {
	_, err := f.pipe.Write(b)
	f.must(err)
}
