package chip_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/conntest"
	"periph.io/x/conn/v3/i2c/i2ctest"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi/spitest"

	"navd/internal/imu/chip"
)

var (
	who     = chip.Reg{Name: "WHO", Addr: 0x0F}
	control = chip.Reg{Name: "CONTROL", Addr: 0x10}
	deep    = chip.Reg{Name: "DEEP", Addr: 0x03, Bank: 2}
	family  = chip.Identity{Reg: who, Parts: []chip.Part{{ID: 0x47, Name: "A"}, {ID: 0x48, Name: "B"}}}
)

func put(addr, value byte) i2ctest.IO { return i2ctest.IO{Addr: 0x68, W: []byte{addr, value}} }
func get(addr, value byte) i2ctest.IO {
	return i2ctest.IO{Addr: 0x68, W: []byte{addr}, R: []byte{value}}
}

// expect returns a banked chip on I2C that must see exactly these transactions.
func expect(t *testing.T, ops ...i2ctest.IO) *chip.Bus {
	script := &i2ctest.Playback{Ops: ops}
	t.Cleanup(func() {
		if err := script.Close(); err != nil {
			t.Error(err)
		}
	})
	b := chip.OnI2C(script, 0, 0x68)
	b.UseBanks(chip.Reg{Name: "BANK", Addr: 0x7F}, 4)
	return b
}

func mentions(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestSPIReadSkipsTheAddressAndTheDummyByte(t *testing.T) {
	for dummy, op := range map[bool]conntest.IO{
		false: {W: []byte{0x8F, 0, 0}, R: []byte{9, 1, 2}},
		true:  {W: []byte{0x8F, 0, 0, 0}, R: []byte{9, 9, 1, 2}},
	} {
		port := &spitest.Playback{Playback: conntest.Playback{DontPanic: true, Ops: []conntest.IO{{W: []byte{0x10, 7}, R: []byte{0, 0}}, op}}}
		b, err := chip.OnSPI(port, chip.SPI{Speed: physic.MegaHertz, DummyByte: dummy})
		if err != nil {
			t.Fatal(err)
		}
		if err := b.Write(control, 7); err != nil {
			t.Fatal(err)
		}
		if got, err := b.Read(who, 2); err != nil || !bytes.Equal(got, []byte{1, 2}) {
			t.Errorf("dummy byte %v: got %v, %v", dummy, got, err)
		}
		_, err = b.Byte(who)
		mentions(t, err, "reading WHO (0x0F)")
	}
}

func TestSetupIsWrittenReadBackAndChecked(t *testing.T) {
	b := expect(t,
		put(0x10, 0x80), get(0x10, 0x91), put(0x10, 0x51), put(0x7F, 0x20), put(0x03, 6), // written
		put(0x7F, 0), get(0x10, 0x52), put(0x7F, 0x20), get(0x03, 0x86), put(0x7F, 0), // read back
		get(0x10, 0x51), put(0x7F, 0x20), get(0x03, 0x18), // lost
	)
	setup := chip.Setup{
		{Reg: control, Value: 0x80, Wait: time.Second},
		{Reg: control, Value: 0x40, Keep: 0x3F},
		{Reg: deep, Value: 6, Ignore: 0x80},
	}
	var slept time.Duration
	if err := setup.Apply(b, func(d time.Duration) { slept += d }); err != nil || slept != time.Second {
		t.Fatalf("got %v after %v", err, slept)
	}
	mentions(t, setup.Check(b), "DEEP (bank 2, 0x03) reads 0x18, not 0x06")
}

func TestIdentifyFindsAChipLeftInAnotherBank(t *testing.T) {
	part, err := family.Identify(expect(t, get(0x0F, 0), put(0x7F, 0), get(0x0F, 0x48)), 0)
	if err != nil || part.Name != "B" || family.Notes(part) != nil {
		t.Errorf("got %v, %v", part, err)
	}
}

func TestAnUnknownIdentityIsPrintedWithItsOverride(t *testing.T) {
	_, err := family.Probe(expect(t, get(0x0F, 0x75)))
	if id, ok := errors.AsType[*chip.IdentityError](err); !ok || id.Got != 0x75 {
		t.Fatalf("got %v", err)
	}
	mentions(t, err, "imu.accept_id = 0x75")

	part, err := family.Identify(expect(t, get(0x0F, 0x75)), 0x75)
	if err != nil || part.Name != "A" || len(family.Notes(part)) != 1 {
		t.Errorf("accepted: got %v, %v", part, err)
	}
	mentions(t, family.Confirm(expect(t, get(0x0F, 0xFF)), part), "gone")

	_, err = family.Probe(expect(t, get(0x0F, 0)))
	mentions(t, err, "no chip answers")
}
