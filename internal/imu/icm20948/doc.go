// Package icm20948 drives the TDK InvenSense ICM-20948 and the AK09916 magnetometer in it, over
// SPI or I2C, at 1125 Hz divided by a whole number. It has met only an emulator.
//
// # Errata
//
//   - The pins take 1.95 V at most. A board for a Raspberry Pi needs level shifters.
//   - The bank's number goes in bits 5:4 of its register, not in the lowest.
//   - The FIFO's frames have no header, and an overflow puts them out of step. The FIFO is
//     then emptied.
//   - The rate differs from part to part by a percent or so. The factory's correction is not
//     read, since the true period is measured anyway.
//   - The magnetometer has axes of its own and the other byte order, and holds its data until
//     ST2 is read. If it does not answer, the chip runs as six-axis.
//
// # Sources
//
// Confirmed in the text of data sheet DS-000189, revision 1.3: SPI at 7 MHz and I2C at 400 kHz,
// the pins' voltage, PWR_MGMT_1, and the spread of the clock. ODR_ALIGN_EN and the role of ST2
// were seen in quotations of the data sheets.
//
// From open drivers only: the base rate of 1125 Hz, the SPI mode, the FIFO's size and frame, and
// the magnetometer's reset and axes. Not confirmed: INT_ENABLE_1, the master's
// clock, and that the master makes one transfer a sample.
package icm20948
