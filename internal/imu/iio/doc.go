// Package iio reads an IMU through the kernel's Industrial I/O interface: one device with
// both accelerometer and gyro, or one device for each. A pair is joined by timestamp, on
// the gyro's beat.
//
// # Quirks
//
//   - Timestamps come from the wall clock unless current_timestamp_clock says otherwise,
//     and it cannot be changed while the buffer runs.
//   - The kernel drops samples silently when its buffer is full. Only a gap in the
//     timestamps shows it, so losses go unseen on a device that has none.
//   - A kernel driver may round a rate or keep its scale: what is read back counts.
//   - A driver whose interrupt line is not described has no buffer or no trigger.
//   - The magnetometer may have axes of its own. The mount matrices turn it into the
//     accelerometer's; they are not applied otherwise.
//   - A temperature or magnetic field is taken only if the buffer offers it, because many
//     drivers refuse single readings while it runs.
//
// The package has met imitations of sysfs, and no kernel driver.
package iio
