// Package adis16470 drives Analog Devices' ADIS16470 on SPI, at 2000/n Hz from 25 to
// 1000 Hz. Its ranges are fixed, at 40 g and 2000°/s.
//
// # Errata
//
//   - There is no FIFO: a sample that is not read before the next is lost. The counter in
//     each burst shows repeats and losses. Wire the DR pin, which always pulses.
//   - A burst allows only 1 MHz, so all transfers use that.
//   - The chip needs a stall between transfers, and answers a read in the next one.
//   - A burst cuts each value down to its high 16 bits. The driver adds half a count.
//   - A bus that gives only zeros passes the checksum.
//   - A reset restores the settings last saved to flash, not the factory's. Bias
//     corrections that another program saved there stay in force.
//   - Related parts have other scales, so imu.accept_id, which is compared with the low
//     byte of PROD_ID, suits only those with the same.
//
// # Sources
//
// Confirmed in the data sheet: the ranges, and a gyro noise of 0.008°/s/√Hz.
//
// Not confirmed there: the form of reads and writes, the waits, the limit on decimation,
// the filter's cut-offs, MSC_CTRL's bits, and that the counter steps by one for each
// decimated sample. The driver has met no real chip.
package adis16470
