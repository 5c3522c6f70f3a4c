package adis16470

import (
	"encoding/binary"
	"errors"
	"fmt"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// Where the words of a burst lie, after the one that asks for it.
const (
	statusAt   = 2
	gyroAt     = 4
	accelAt    = 10
	tempAt     = 16
	counterAt  = 18
	checksumAt = 20
	burstBytes = 22
)

var errChecksum = errors.New("a burst failed its checksum: check the supply, and shorten the wires")

// faults are the bits of DIAG_STAT that make a sample worthless. That for a garbled
// transfer is not among them, since it tells of an earlier one.
var faults = [...]struct {
	bit  uint16
	text string
}{
	{1 << 1, "an overrun in its data path"}, {1 << 4, "a low supply"}, {1 << 5, "a failed sensor"},
	{1 << 6, "corrupt memory"}, {1 << 7, "a clock error"},
}

// progress is how far the reading has come.
type progress struct {
	counter uint16 // of the newest sample given
	started bool
}

// Read takes the chip's one sample, if it is new. After an error the counter still tells
// what was lost.
func (d *Dev) Read(into []imu.Reading) (imu.Burst, error) {
	if len(into) == 0 {
		return imu.Burst{}, nil
	}
	if err := d.port.conn.Tx(d.request[:], d.burst[:]); err != nil {
		return imu.Burst{}, fmt.Errorf("reading a burst: %w", err)
	}
	if err := d.checkBurst(); err != nil {
		return imu.Burst{}, err
	}
	b, counter := imu.Burst{N: 1}, d.word(counterAt)
	if d.started {
		if counter == d.counter {
			return imu.Burst{}, nil
		}
		b.Lost = int(counter - d.counter - 1)
		b.Broken = b.Lost > 0
	}
	d.progress = progress{counter: counter, started: true}
	r := &into[0]
	*r = d.plan.Reading(chip.BigEndian(d.burst[accelAt:]), chip.BigEndian(d.burst[gyroAt:]))
	// A burst has the high halves of 32-bit values, which are half a count low on average.
	r.AccelMPerS2 = r.AccelMPerS2.Add(geo.Splat(d.plan.Accel.PerLSB / 2))
	r.GyroRadPerS = r.GyroRadPerS.Add(geo.Splat(d.plan.Gyro.PerLSB / 2))
	r.TempC, r.HasTemp = 0.1*float64(int16(d.word(tempAt))), true
	return b, nil
}

func (d *Dev) word(at int) uint16 { return binary.BigEndian.Uint16(d.burst[at:]) }

func (d *Dev) checkBurst() error {
	var sum uint16
	for _, b := range d.burst[statusAt:checksumAt] {
		sum += uint16(b)
	}
	if sum == 0 || sum != d.word(checksumAt) {
		return errChecksum
	}
	for _, f := range faults {
		if d.word(statusAt)&f.bit != 0 {
			return fmt.Errorf("the chip reports %s: check its supply; if that is sound, replace it", f.text)
		}
	}
	return nil
}
