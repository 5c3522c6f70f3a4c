package invensense

import (
	"encoding/binary"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/chip"
)

const (
	frameBytes = 12 // accelerometer, then gyro

	// largestFIFO is the memory of the largest of these chips. A count beyond it is no count.
	largestFIFO = 4096

	// slowHz is how often the temperature and the field are read: the magnetometers' own
	// rate. They are kept out of the FIFO, which is small.
	slowHz = 100
)

// Layout is where a part keeps its samples.
type Layout struct {
	Count, Data chip.Reg
	FIFOBytes   int
	Flush       chip.Setup // writes that empty the FIFO and leave it running

	Temp                   chip.Reg
	TempLSBPerC, TempZeroC float64
}

// stream reads a running chip.
//
// A full FIFO drops its oldest bytes, and its size is no multiple of a frame, so after an
// overflow every axis would be another's. Frames have no header to show that, but the count
// does: it is no longer a whole number of frames. It is therefore read after the frames as
// well as before, since the overflow may come between the two transfers.
type stream struct {
	bus     *chip.Bus
	plan    *chip.Plan
	layout  Layout
	compass *compass // nil without one

	astray bool // the next byte may not begin a frame
	broken bool // samples were lost, and no burst has said so

	untilSlow int // samples before the slow registers are read again
	tempC     float64
	magMicroT geo.Vec3
	hasMag    bool
}

// read is imu.Driver's Read. Each reading has the latest temperature and field.
func (s *stream) read(into []imu.Reading) (imu.Burst, error) {
	ready, err := s.count()
	n := min(ready, len(into), chip.MaxRead/frameBytes)
	if err != nil || n == 0 {
		return imu.Burst{Waiting: ready}, err
	}
	if s.untilSlow -= n; s.untilSlow <= 0 {
		if err := s.readSlow(); err != nil {
			return imu.Burst{}, err
		}
	}
	data, err := s.bus.Read(s.layout.Data, n*frameBytes)
	if err != nil {
		s.astray = true
		return imu.Burst{}, err
	}
	for i := range n {
		frame, r := data[i*frameBytes:], &into[i]
		*r = s.plan.Reading(chip.BigEndian(frame), chip.BigEndian(frame[frameBytes/2:]))
		r.TempC, r.HasTemp, r.MagMicroT, r.HasMag = s.tempC, true, s.magMicroT, s.hasMag
	}
	if _, err := s.wholeFrames(); err != nil || s.astray {
		s.broken = true
		return imu.Burst{}, err
	}
	burst := imu.Burst{N: n, Waiting: ready - n, Broken: s.broken}
	s.broken = false
	return burst, nil
}

// count returns how many frames are ready. It empties a FIFO that is out of step.
func (s *stream) count() (int, error) {
	if !s.astray {
		if n, err := s.wholeFrames(); !s.astray {
			return n, err
		}
	}
	return 0, s.flush()
}

// wholeFrames returns the count in frames, or sets astray.
func (s *stream) wholeFrames() (int, error) {
	for range 2 { // one count may fall within the writing of a frame
		data, err := s.bus.Read(s.layout.Count, 2)
		if err != nil {
			return 0, err
		}
		switch bytes := int(binary.BigEndian.Uint16(data)); {
		case bytes > largestFIFO:
			return 0, chip.CountError(bytes)
		case bytes%frameBytes == 0:
			return bytes / frameBytes, nil
		}
	}
	s.astray = true
	return 0, nil
}

func (s *stream) flush() error {
	s.broken = true
	for _, step := range s.layout.Flush {
		if err := s.bus.Write(step.Reg, step.Value); err != nil {
			return err
		}
	}
	s.astray = false
	return nil
}

func (s *stream) readSlow() error {
	data, err := s.bus.Read(s.layout.Temp, 2)
	if err != nil {
		return err
	}
	s.tempC = float64(int16(binary.BigEndian.Uint16(data)))/s.layout.TempLSBPerC + s.layout.TempZeroC
	if s.compass != nil {
		if s.magMicroT, s.hasMag, err = s.compass.field(); err != nil {
			return err
		}
	}
	s.untilSlow = int(s.plan.Rate.Hz / slowHz)
	return nil
}
