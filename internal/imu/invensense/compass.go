package invensense

import (
	"bytes"
	"time"

	"navd/internal/geo"
	"navd/internal/imu/chip"
)

const (
	microTPerLSB = 0.15
	magOverflow  = 0x08 // ST2
	magReset     = 0x01
	powerDown    = 0x00
	fuseAccess   = 0x0F

	modeChange       = time.Millisecond // ten times what the magnetometers need
	firstMeasurement = 20 * time.Millisecond

	// A reset in the middle of a transfer can leave the master hung; its own reset frees it.
	magAttempts = 3
)

// AKM is a model of magnetometer.
type AKM struct {
	name        string
	id          []byte // from register 0 on
	reset, mode uint8  // registers
	at100Hz     uint8  // the mode
	fuses       uint8  // the first register of the sensitivity adjustment; 0 without one
	st1, st2    uint8  // the data follow the first; reading the second releases the next
	toAccel     geo.Mat3
}

// The magnetometers in the MPU-9250 and the ICM-20948.
var (
	AK8963 = AKM{
		name: "AK8963", id: []byte{0x48}, reset: 0x0B, mode: 0x0A, at100Hz: 0x16, fuses: 0x10, st1: 0x02, st2: 0x09,
		toAccel: geo.Mat3{{Y: 1}, {X: 1}, {Z: -1}},
	}
	AK09916 = AKM{
		name: "AK09916", id: []byte{0x48, 0x09}, reset: 0x32, mode: 0x31, at100Hz: 0x08, st1: 0x10, st2: 0x18,
		toAccel: geo.Mat3{{X: 1}, {Y: -1}, {Z: -1}},
	}
)

func (a *AKM) dataBytes() int { return int(a.st2-a.st1) + 1 }

// compass is a magnetometer that the chip's master reads at each sample.
type compass struct {
	setup chip.Setup // the master's, to be checked with the chip's own

	akm          *AKM
	bus          *chip.Bus
	in           chip.Reg
	microTPerLSB geo.Vec3
}

// start sets the magnetometer up. It returns nil if there is none, or it refuses.
func (a *AKM) start(r *relay) *compass {
	for range magAttempts {
		if c := a.try(r); c != nil {
			return c
		}
		r.restart()
	}
	return nil
}

func (a *AKM) try(r *relay) *compass {
	if !bytes.Equal(r.read(0, len(a.id)), a.id) {
		return nil
	}
	c := &compass{akm: a, bus: r.bus, in: r.In, microTPerLSB: geo.Splat(microTPerLSB)}
	r.write(a.reset, magReset)
	if a.fuses != 0 {
		r.write(a.mode, fuseAccess)
		asa := r.read(a.fuses, 3)
		adjust := chip.Raw{int16(asa[0]), int16(asa[1]), int16(asa[2])}.Vec().Add(geo.Splat(128)).Scale(1.0 / 256)
		c.microTPerLSB = c.microTPerLSB.Times(adjust)
		r.write(a.mode, powerDown)
	}
	if r.write(a.mode, a.at100Hz); r.read(a.mode, 1)[0] != a.at100Hz {
		return nil
	}
	r.sleep(firstMeasurement)
	c.setup = r.repeat(a.st1, a.dataBytes())
	return c
}

// field returns the latest measurement in the accelerometer's axes, unless the sensor
// overflowed or has measured nothing. ST1's ready bit is no use: the master's next read clears it.
func (c *compass) field() (microT geo.Vec3, ok bool, err error) {
	data, err := c.bus.Read(c.in, c.akm.dataBytes())
	if err != nil {
		return geo.Vec3{}, false, err
	}
	raw := chip.LittleEndian(data[1:])
	if raw == (chip.Raw{}) || data[len(data)-1]&magOverflow != 0 {
		return geo.Vec3{}, false, nil
	}
	return c.akm.toAccel.Apply(raw.Vec().Times(c.microTPerLSB)), true, nil
}
