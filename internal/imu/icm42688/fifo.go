package icm42688

import (
	"encoding/binary"
	"math"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// A packet is a header, the accelerometer, the gyro, the temperature and a timestamp.
const (
	packetBytes             = 16
	accelAt, gyroAt, tempAt = 1, 7, 13

	usualHeader = 0x68
	rateChanged = 0x03 // bits of the header that may be anything

	fifoPackets = 2048 / packetBytes
	mostPackets = 2080 / packetBytes // with the chip's read cache

	tempLSBPerC, tempZeroC = 2.07, 25
	invalidTemp            = math.MinInt8
)

var invalidAxes = chip.Raw{math.MinInt16, math.MinInt16, math.MinInt16}

// fifo is what the driver knows of the chip's FIFO between reads.
type fifo struct {
	// A burst can tell of a loss only before its first sample, so the packets behind an
	// invalid one are held for the next.
	held      [mostPackets * packetBytes]byte
	heldBytes int

	astray  bool // the next byte may not begin a packet
	broken  bool // an unknown number of samples was lost, and no burst has said so
	invalid int  // packets dropped since the last sample
}

// Read implements imu.Driver.
func (d *Dev) Read(into []imu.Reading) (imu.Burst, error) {
	waiting, err := d.fetch(len(into))
	if err != nil {
		return imu.Burst{}, err
	}
	f := &d.fifo
	var burst imu.Burst
	rest := f.held[:f.heldBytes]
	for ; len(rest) > 0 && burst.N < len(into); rest = rest[packetBytes:] {
		if d.decode(rest, &into[burst.N]) {
			burst.N++
			continue
		}
		if burst.N > 0 {
			break
		}
		f.invalid++
	}
	f.heldBytes = copy(f.held[:], rest)
	burst.Waiting = waiting + f.heldBytes/packetBytes
	if burst.N > 0 {
		if burst.Broken = f.broken || f.invalid > 0; !f.broken {
			burst.Lost = f.invalid
		}
		f.broken, f.invalid = false, 0
	}
	return burst, nil
}

// fetch takes packets from the chip until want are held, and returns how many stay there.
func (d *Dev) fetch(want int) (waiting int, err error) {
	f := &d.fifo
	if f.astray {
		return 0, d.flush()
	}
	count, full, err := d.status()
	if err != nil {
		return 0, err
	}
	if full {
		// The chip drops its oldest packets whole, so the rest are good.
		f.broken, f.heldBytes = true, 0
	}
	n := min(count, min(want, mostPackets)-f.heldBytes/packetBytes)
	if n <= 0 {
		return count, nil
	}
	data, err := d.bus.Read(fifoData, n*packetBytes)
	if err != nil {
		f.astray = true
		return 0, err
	}
	for at := 0; at < len(data); at += packetBytes {
		if data[at]&^rateChanged != usualHeader {
			return 0, d.flush()
		}
	}
	f.heldBytes += copy(f.held[f.heldBytes:], data)
	return count - n, nil
}

// status returns how many packets wait, and whether the FIFO has been full.
func (d *Dev) status() (count int, full bool, err error) {
	data, err := d.bus.Read(intStatus, 3)
	if err != nil {
		return 0, false, err
	}
	if count = int(binary.BigEndian.Uint16(data[1:])); count > mostPackets {
		return 0, false, chip.CountError(count)
	}
	return count, data[0]&fifoFull != 0 || count >= fifoPackets, nil
}

// flush empties the FIFO, after which it begins with a whole packet.
func (d *Dev) flush() error {
	err := d.bus.Write(signalPathReset, fifoFlush)
	d.fifo.astray, d.fifo.broken, d.fifo.heldBytes = err != nil, true, 0
	return err
}

// decode writes the sample in a packet, if it has one.
func (d *Dev) decode(packet []byte, r *imu.Reading) bool {
	accel, gyro := chip.BigEndian(packet[accelAt:]), chip.BigEndian(packet[gyroAt:])
	if accel == invalidAxes || gyro == invalidAxes {
		return false
	}
	*r = d.plan.Reading(accel, gyro)
	if temp := int8(packet[tempAt]); temp != invalidTemp {
		r.TempC, r.HasTemp = float64(temp)/tempLSBPerC+tempZeroC, true
	}
	return true
}
