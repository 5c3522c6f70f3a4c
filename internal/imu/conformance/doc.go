// Package conformance holds only tests: every IMU driver, on each of its buses, is held to
// one standard against its emulator, on virtual time.
package conformance
