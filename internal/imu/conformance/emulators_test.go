package conformance_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/config"
	"navd/internal/imu"
	"navd/internal/imu/emu"
)

const ms = time.Millisecond

// wire works an emulator with no driver, to show that a careless one would be caught.
type wire struct {
	*testing.T
	*emu.Bench
	conn spi.Conn
}

func newWire(t *testing.T, driver string, mhz physic.Frequency, mode spi.Mode) wire {
	b := emu.NewBench(dial)
	port, err := fit(b, driver).OpenSPI(config.Bus{})
	if err != nil {
		t.Fatal(err)
	}
	conn, err := port.Connect(mhz*physic.MegaHertz, mode, 8)
	if err != nil {
		t.Fatal(err)
	}
	return wire{t, b, conn}
}

func (w wire) send(out ...byte) []byte {
	in := make([]byte, len(out))
	if err := w.conn.Tx(out, in); err != nil {
		w.Fatal(err)
	}
	return in
}

func (w wire) read(reg byte, n int) []byte {
	return w.send(append([]byte{reg | 0x80}, make([]byte, n)...)...)[1:]
}

func TestEmulatorsRecordViolations(t *testing.T) {
	for _, c := range []struct {
		driver string
		mhz    physic.Frequency
		mode   spi.Mode
		frames [][]byte
		want   string
	}{
		{"icm42688", 8, spi.Mode1, [][]byte{{0xF5, 0}}, "Mode1"},
		{"icm42688", 25, spi.Mode3, [][]byte{{0xF5, 0}}, "over its 24 MHz"},
		{"icm42688", 8, spi.Mode3, [][]byte{{0x11, 1}, {0xF5, 0}}, "after a reset"},
		{"icm42688", 8, spi.Mode3, [][]byte{{0x4E, 0x0F}, {0x16, 0x40}}, "turned on"},
		{"icm20948", 7, spi.Mode0, [][]byte{{0x7F, 2}}, "bits 5:4"},
		{"mpu9250", 8, spi.Mode3, [][]byte{{0x19, 4}}, "over its 1 MHz"},
		{"bmi088", 8, spi.Mode3, [][]byte{{0x80, 0, 0}, {0x41, 2}, {0x41, 3}}, "while suspended"},
		{"lsm6dso", 8, spi.Mode3, [][]byte{{0x11, 0x51}}, "cannot take"},
		{"adis16470", 1, spi.Mode0, [][]byte{{0x72, 0}}, "Mode0"},
		{"adis16470", 1, spi.Mode3, [][]byte{{0x72, 0}, {0, 0}}, "stall time"},
		{"adis16470", 2, spi.Mode3, [][]byte{append([]byte{0x68}, make([]byte, 21)...)}, "too fast"},
	} {
		w := newWire(t, c.driver, c.mhz, c.mode)
		for _, frame := range c.frames {
			w.send(frame...)
		}
		if v := w.Violations(); len(v) != 1 || !strings.Contains(v[0], c.want) {
			t.Errorf("%s, % X: got %q, want %q", c.driver, c.frames, v, c.want)
		}
	}
}

func TestEmulatedBMI088NeedsAThrowAwayReadAndADummyByte(t *testing.T) {
	w := newWire(t, "bmi088", 8, spi.Mode3)
	if got := append(w.read(0, 2), w.read(0, 2)...); !bytes.Equal(got, []byte{0xFF, 0xFF, 0xFF, 0x1E}) {
		t.Errorf("read % X", got)
	}
}

func TestEmulatedICM42688GyroRepeatsItself(t *testing.T) {
	repeats := func(prepare func(wire)) (n int) {
		w := newWire(t, "icm42688", 24, spi.Mode3)
		prepare(w)
		w.send(0x4E, 0x0F)
		w.Sleep(50 * ms)
		for i, last := 0, []byte(nil); i < 200; i++ {
			w.Sleep(ms)
			y := w.read(0x27, 2)
			if bytes.Equal(y, last) {
				n++
			}
			last = y
		}
		return n
	}
	afsrOff := func(w wire) { w.send(0x4D, 0x51) }
	crossing := func(w wire) { w.Sleep(350 * ms) }
	if n := repeats(crossing); n < 2 || n > 6 {
		t.Errorf("%d repeats in two crossings of 100°/s", n)
	}
	if n := repeats(func(w wire) { crossing(w); afsrOff(w) }); n != 0 {
		t.Errorf("%d repeats with AFSR off", n)
	}
	if n := repeats(func(w wire) { afsrOff(w); w.SetStuck(true) }); n != 199 {
		t.Errorf("%d repeats while stuck", n)
	}
}

func TestEmulatedMagnetometerWaitsForItsRelease(t *testing.T) {
	b := emu.NewBench(steady(pose))
	fit(b, "icm20948")
	send := func(addr uint16, n int, w ...byte) []byte {
		r := make([]byte, n)
		if err := b.I2C().Tx(addr, w, r); err != nil {
			t.Fatal(err)
		}
		b.Sleep(20 * ms)
		return r
	}
	if b.I2C().Tx(0x0C, []byte{0}, make([]byte, 1)) == nil {
		t.Error("it answered with no bypass")
	}
	send(0x68, 0, 0x0F, 0x02)
	send(0x0C, 0, 0x31, 0x08)
	want := []byte{142, 0, 53, 0, 0xDA, 0xFE} // 21.3, 7.9 and −44.1 µT in steps of 0.15
	if got := send(0x0C, 6, 0x11); !bytes.Equal(got, want) {
		t.Errorf("read % X, want % X", got, want)
	}
	b.SetSignal(steady(imu.Sample{}))
	b.Sleep(20 * ms)
	if held, next := send(0x0C, 8, 0x11)[:6], send(0x0C, 6, 0x11); !bytes.Equal(held, want) || !bytes.Equal(next, make([]byte, 6)) {
		t.Errorf("read % X before the release, and % X after it", held, next)
	}
}
