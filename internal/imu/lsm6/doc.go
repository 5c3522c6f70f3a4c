// Package lsm6 drives ST's ISM330DHCX, LSM6DSO and LSM6DSOX on SPI or I2C, from 26 to
// 833 Hz. Data ready is a pulse on INT1.
//
// # Errata
//
//   - The gyro's scale is not its range over 32768, which would be 13% low.
//   - The accelerometer's range codes are out of order: 2, 16, 4, 8 g.
//   - The rates are those of a 6667 Hz clock that is off by up to several per cent. The
//     factory's measure of that is in INTERNAL_FREQ_FINE, and Start's rate includes it.
//   - The chip can mark samples taken while it settles, but with values that a clipped x
//     axis gives too. The driver starts the FIFO only once they are past.
//   - Gyro and accelerometer are separate words in the FIFO, in either order, and a read may
//     fall between them. They are paired by the time slot in their tags.
//   - INT1 held high at power-up leaves the chip deaf to I2C: do not pull it up.
//   - Other ST parts share both identities.
//
// # Sources
//
// Confirmed in the LSM6DSO's data sheet (DS12140) and the ISM330DHCX's application note
// (AN5398): the rates, the ranges, 4000°/s on the ISM330DHCX alone, 0.061 mg and 70 m°/s
// for each count at 2 g and 2000°/s, the gyro's data registers, and the FIFO's words and
// their count. Other ST documents give the FIFO's 512 words, and ST's decoder takes the slot
// counter to step once for each period.
//
// Not confirmed: the SPI mode and speed, the filters' bits and cut-offs, the settling time,
// the overrun flag, the step of the clock trim, the temperature's scale, and the data-ready
// bits. The driver has met no real chip.
package lsm6
