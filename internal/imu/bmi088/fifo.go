package bmi088

import (
	"encoding/binary"
	"errors"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// tempEverySamples spares the bus a transfer in most reads.
const tempEverySamples = 16

var errCount = errors.New("a FIFO's count is beyond its size, so the chip has reset or does not answer: check the supply and the wiring")

// progress is how far the reading has come.
type progress struct {
	force   chip.Resampler
	forces  float64 // samples given to force
	beat    alignment
	spoiled bool // the FIFOs must be emptied before they are trusted
	tempC   float64
	hasTemp bool
	tempDue int // samples until the temperature is read again
}

// Read takes samples from both FIFOs. After an overflow or a failed transfer it empties them.
func (d *Dev) Read(into []imu.Reading) (imu.Burst, error) {
	if err := d.readTemp(); err != nil {
		return imu.Burst{}, err
	}
	frames, accelBytes, err := d.count()
	if err == nil && !d.spoiled && accelBytes > 0 {
		err = d.readForces(accelBytes)
	}
	switch {
	case err != nil:
		return imu.Burst{}, err
	case d.spoiled:
		return d.flush()
	case d.forces == 0 || frames == 0:
		return imu.Burst{Waiting: frames}, nil
	}
	first := !d.beat.started
	if !d.beat.observe(d.forces, frames) {
		return d.flush()
	}
	if first {
		d.force.Seek(d.beat.at)
	}
	n := min(frames, len(into))
	if err := d.readRates(into[:n]); err != nil {
		return imu.Burst{}, err
	}
	return imu.Burst{N: n, Waiting: frames - n}, nil
}

// count reads how full both FIFOs are, as nearly at one instant as the bus allows.
func (d *Dev) count() (gyroFrames, accelBytes int, err error) {
	status, err := d.gyro.Byte(gyroFIFOStatus)
	if err != nil {
		return 0, 0, err
	}
	length, err := d.accel.Read(accFIFOLength, 2)
	if err != nil {
		return 0, 0, err
	}
	gyroFrames, accelBytes = int(status&^gyroOverrun), int(binary.LittleEndian.Uint16(length)&accLengthMask)
	if gyroFrames > gyroFIFOFrames || accelBytes > accFIFOBytes+accFrameBytes {
		return 0, 0, errCount
	}
	if status&gyroOverrun != 0 || accelBytes > accFIFOBytes-accFrameBytes || accelBytes/accFrameBytes > d.force.Room() {
		d.spoiled = true
	}
	return gyroFrames, accelBytes, nil
}

// readForces moves the accelerometer's FIFO into the resampler.
func (d *Dev) readForces(bytes int) error {
	data, err := d.accel.Read(accFIFOData, bytes)
	d.spoiled = err != nil // the chip may have given up some frames
	for len(data) > 0 && !d.spoiled {
		switch header := data[0] & headerMask; {
		case header == headerSample && len(data) >= accFrameBytes:
			force, clipped := d.plan.Accel.Scale(chip.LittleEndian(data[1:]))
			d.forces++
			d.force.Add(d.forces, force, clipped)
			data = data[accFrameBytes:]
		case header == headerConfig && len(data) >= 2:
			data = data[2:]
		default: // a frame that tells of skipped or dropped samples, or no frame at all
			d.spoiled = true
		}
	}
	return err
}

// readRates fills into from the gyro's FIFO and the resampler.
func (d *Dev) readRates(into []imu.Reading) error {
	if len(into) == 0 {
		return nil
	}
	data, err := d.gyro.Read(gyroFIFOData, len(into)*gyroFrameBytes)
	if err != nil {
		d.spoiled = true
		return err
	}
	for i := range into {
		rate, rateClipped := d.plan.Gyro.Scale(chip.LittleEndian(data[i*gyroFrameBytes:]))
		force, forceClipped := d.force.Mean(d.beat.next())
		into[i] = imu.Reading{
			Sample:  imu.Sample{AccelMPerS2: force, GyroRadPerS: rate, TempC: d.tempC, HasTemp: d.hasTemp},
			Clipped: rateClipped || forceClipped,
		}
	}
	d.tempDue -= len(into)
	return nil
}

func (d *Dev) readTemp() error {
	if d.tempDue > 0 {
		return nil
	}
	data, err := d.accel.Read(accTemp, 2)
	if err != nil {
		return err
	}
	if data[0] != tempInvalid {
		d.tempC, d.hasTemp = 23+0.125*float64(int16(binary.BigEndian.Uint16(data))>>5), true
	}
	d.tempDue = tempEverySamples
	return nil
}

func (d *Dev) flush() (imu.Burst, error) {
	err := d.accel.Write(accCommand, accFlush)
	if err == nil {
		err = d.gyro.Write(gyroFIFOConfig1, gyroStream)
	}
	d.progress = progress{beat: alignment{step: d.nominalStep}, spoiled: err != nil}
	return imu.Burst{Broken: true}, err
}
