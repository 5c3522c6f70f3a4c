package chip

import (
	"fmt"

	"periph.io/x/conn/v3/physic"
)

const (
	// An I2C bus's clock is set at boot and cannot be asked for through periph. Boards
	// come with the first; the chips allow the second.
	standardI2CHz = 100e3
	fastI2CHz     = 400e3

	// usableShare of a bus may go to samples. The rest is for addresses, counts, checks and
	// catching up after a late read.
	usableShare = 0.6
)

// Carry checks that the bus can carry the plan's rate, with a *SettingError if it cannot.
// Where I2C can only at 400 kHz, it adds a note to the plan.
func (b *Bus) Carry(p *Plan, bytesPerSample int) error {
	clockHz, clocksPerByte, name := fastI2CHz, 9.0, "I2C at 400 kHz"
	if b.IsSPI() {
		clockHz, clocksPerByte, name = float64(b.spi.Speed/physic.Hertz), 8, "SPI at "+b.spi.Speed.String()
	}
	clocksPerSample := clocksPerByte * float64(bytesPerSample) / usableShare
	switch needHz := p.Rate.Hz * clocksPerSample; {
	case needHz > clockHz:
		return &SettingError{"imu.rate", fmt.Sprintf("%s cannot carry %.4g Hz: choose at most %d Hz, or a faster bus",
			name, p.Rate.Hz, int(clockHz/clocksPerSample))}
	case needHz > standardI2CHz && !b.IsSPI():
		p.Notes = append(p.Notes, fmt.Sprintf("%.4g Hz needs I2C at 400 kHz; on a Raspberry Pi, set dtparam=i2c_arm_baudrate=400000", p.Rate.Hz))
	}
	return nil
}
