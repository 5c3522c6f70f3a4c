// Package mpu drives the InvenSense MPU-6050 over I2C, and the MPU-6500, 9250 and 9255 over SPI
// or I2C, with the AK8963 magnetometer of the last two, at 1 kHz divided by a whole number.
// It goes by the identity that it reads. It has met only an emulator.
//
// # Errata
//
//   - Many boards sold as MPU-9250 carry an MPU-6500 (0x70), or a clone that answers 0x75 or 0x78,
//     and have no magnetometer. The first runs as six-axis; a clone needs imu.accept_id.
//   - On SPI only the data may be read at 20 MHz, and the rest at 1 MHz. Everything is done at
//     1 MHz, of which 1 kHz takes a fifth.
//   - On SPI a reset is not complete without one of the signal paths.
//   - The FIFO's frames have no header, and an overflow puts them out of step. The FIFO is then
//     emptied, for which the MPU-6050 needs it switched off.
//   - The AK8963 has axes of its own and the other byte order, needs its factory adjustment, and
//     holds its data until ST2 is read.
//
// # Sources
//
// No data sheet was read whole. Confirmed in quotations of InvenSense's register maps and AKM's
// data sheet: that an overflow drops the oldest bytes, the order within a frame, the filters for
// code 3, and the role of ST2.
//
// From open drivers only: the start-up times, the rate's formula, the other cut-offs, the gyro's
// scale to within 0.1%, and the magnetometer's mode, adjustment and axes. Not confirmed: that the
// MPU-6050 has no SPI, INT_ENABLE, the addresses of the I2C master's registers, and the AK8963's reset.
package mpu
