// Package solver turns raw measurements into what the engine takes: a view of the satellites,
// and a fix of its own. It holds the ephemerides and the base's data, and chooses between raw
// measurements and the receiver's fixes, so that no epoch counts twice.
//
// Like the engine, it starts no goroutine, reads no clock and does no I/O.
package solver
