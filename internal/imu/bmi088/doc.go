// Package bmi088 drives Bosch's BMI088 on SPI or I2C, at 100, 200, 400 or 1000 Hz. Data
// ready is the gyro's pulse on INT3.
//
// The part is two chips, with separate clocks and no common rate at the top. Samples follow
// the gyro's beat. The accelerometer runs faster, and each sample has its mean over the
// gyro's interval, so that its integral is kept. The two beats are aligned by the counts in
// the two FIFOs.
//
// # Errata
//
//   - The accelerometer wakes in I2C mode, also after a reset, and loses the first SPI
//     transfer. Its SPI reads have a dummy byte before the data; the gyro's have none.
//   - The gyro may reset before it has acknowledged the command on I2C.
//   - Bit 7 of GYRO_BANDWIDTH reads 1 whatever was written.
//   - An early data sheet's formula for acceleration lacks the factor 1.5 of the ranges.
//   - The temperature changes only every 1.28 s, and may be marked invalid.
//   - The two chips' filters delay by different times. That is not corrected.
//
// # Sources
//
// Confirmed in the data sheet (BST-BMI088-DS001, revision 1.3): both identities, the byte
// order, the gyro's scale, the widest range of 24 g, the temperature's format, period and
// invalid mark, the addresses of the gyro's pin registers, and that its data-ready flag
// clears itself.
//
// Not confirmed there: the SPI mode, the waits, the rate and filter codes, the bits of the
// pin registers, the missing acknowledgement, and all about the FIFOs. The driver has met
// no real chip.
package bmi088
