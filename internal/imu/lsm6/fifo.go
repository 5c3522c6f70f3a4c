package lsm6

import (
	"encoding/binary"
	"fmt"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// tempEverySamples spares the bus a transfer in most reads.
const tempEverySamples = 16

// word is one entry of the FIFO. The zero value is none.
type word struct {
	tag, slot uint8
	raw       chip.Raw
}

// progress is how far the reading has come.
type progress struct {
	half    word // waits for the other sensor's word
	last    word // completed the newest sample
	spoiled bool // the FIFO must be emptied before it is trusted
	tempC   float64
	tempDue int // samples until the temperature is read again
}

// Read takes samples from the FIFO. After an overflow or a failed transfer it empties it.
func (d *Dev) Read(into []imu.Reading) (imu.Burst, error) {
	if d.tempDue <= 0 {
		data, err := d.bus.Read(outTemp, 2)
		if err != nil {
			return imu.Burst{}, err
		}
		d.tempC, d.tempDue = 25+float64(int16(binary.LittleEndian.Uint16(data)))/256, tempEverySamples
	}
	data, err := d.bus.Read(fifoStatus, 2)
	if err != nil {
		return imu.Burst{}, err
	}
	status := binary.LittleEndian.Uint16(data)
	if status == 0xFFFF {
		return imu.Burst{}, fmt.Errorf("%s reads all ones, so no chip answers: check the supply and the wiring", fifoStatus)
	}
	if d.spoiled || status&overrun != 0 {
		return d.flush()
	}
	held := 0
	if d.half.tag != 0 {
		held = 1
	}
	stored := int(status & countMask)
	words := min(stored, 2*len(into)-held, chip.MaxRead/wordBytes)
	b := imu.Burst{Waiting: (stored + held) / 2}
	if words <= 0 {
		return b, nil
	}
	if data, err = d.bus.Read(fifoData, words*wordBytes); err != nil {
		d.spoiled = true // the chip may have given up some words
		return imu.Burst{}, err
	}
	b.N = d.pair(data, into)
	if d.spoiled {
		return d.flush()
	}
	b.Waiting = max(0, b.Waiting-b.N)
	d.tempDue -= b.N
	return b, nil
}

// pair joins words into readings, and marks the FIFO as spoiled at one that is out of step.
func (d *Dev) pair(data []byte, into []imu.Reading) (n int) {
	for ; len(data) > 0 && !d.spoiled; data = data[wordBytes:] {
		w := word{tag: data[0] >> 3, slot: data[0] & slotMask, raw: chip.LittleEndian(data[1:])}
		started := d.last.tag != 0
		switch {
		case w.tag != tagGyro && w.tag != tagAccel, started && w.slot != (d.last.slot+2)&slotMask:
			d.spoiled = true
		case d.half.tag == 0 || d.half.tag == w.tag || d.half.slot != w.slot:
			// The FIFO may begin in the middle of a slot; later, no word is alone.
			d.half, d.spoiled = w, started && d.half.tag != 0
		default:
			accel, gyro := d.half.raw, w.raw
			if w.tag == tagAccel {
				accel, gyro = gyro, accel
			}
			into[n] = d.plan.Reading(accel, gyro)
			into[n].TempC, into[n].HasTemp = d.tempC, true
			d.half, d.last = word{}, w
			n++
		}
	}
	return n
}

func (d *Dev) flush() (imu.Burst, error) {
	err := d.bus.Write(fifoCtrl4, fifoOff)
	if err == nil {
		err = d.bus.Write(fifoCtrl4, fifoStream)
	}
	d.progress = progress{spoiled: err != nil}
	return imu.Burst{Broken: true}, err
}
