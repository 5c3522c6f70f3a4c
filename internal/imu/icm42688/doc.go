// Package icm42688 drives the TDK InvenSense ICM-42688-P over SPI or I2C, at 50 Hz to 1 kHz.
// It has met only an emulator.
//
// # Errata
//
//   - Out of reset the gyro switches its range by itself (AFSR), and freezes for 1 to 2 ms
//     each time the rate crosses about 100°/s, which acts as a bias. Two undocumented bits
//     turn that off; the set-up writes them and Check watches them.
//   - The interrupt pins misbehave until INT_ASYNC_RESET is cleared.
//   - A sensor that has nothing yet puts -32768 in the FIFO. Such a packet is a lost sample.
//   - No register may be written for 200 µs after the sensors are switched on, and the filters
//     are set while they are off.
//   - The ICM-42605 and ICM-42686 share the registers, but the first has other anti-alias
//     cut-offs and the second other scales. Do not accept the second through imu.accept_id.
//
// # Sources
//
// Confirmed in the text of data sheet DS-000347, revision 1.2: the FIFO temperature's scale
// and offset, the code for an invalid sample and that valid ones stop at -32766,
// INT_ASYNC_RESET, the 200 µs, and that the anti-alias filter needs low-noise mode.
//
// From open drivers only: the AFSR bits, the code for 500 Hz, address 0x69, I2C at 400 kHz and
// the anti-alias table. Its rows below 213 Hz are the ICM-40609's, whose table agrees with
// this chip's wherever both were seen. FIFO_RESUME_PARTIAL_RD was seen in quotations of the data
// sheet. Not confirmed: the bits that switch I2C off and set the pin's polarity.
package icm42688
