package imu

import (
	"time"

	"navd/internal/clock"
)

// Opts is what a user asks of a device. A zero field leaves the choice to the driver.
type Opts struct {
	RateHz           float64 // the driver takes the nearest that the device has
	AccelRangeMPerS2 float64 // and the narrowest range that holds these
	GyroRangeRadPerS float64
	DataReady        bool  // pulse the interrupt pin for each sample
	AcceptID         uint8 // an identity to accept beside the known ones

	// Sleep waits for the device. Nil means time.Sleep; an emulator gives its own.
	Sleep func(time.Duration)
}

// Info is how a device was set up.
type Info struct {
	Part             string  // as its identity register names it, such as "MPU-6500"
	RateHz           float64 // nominal
	AccelRangeMPerS2 float64
	GyroRangeRadPerS float64
	Holds            int // samples that it can keep between two reads; 1 without a FIFO
	HasMag           bool
	Notes            []string // what differs from what was asked for, and why
}

// Reading is one sample as a driver gives it, in the axes printed on the part, with the
// magnetometer turned into the same. Its Time is not set.
type Reading struct {
	Sample
	Made    clock.Mono // when it was measured, if the kernel says so; otherwise zero
	Clipped bool       // an axis is at the end of its range
}

// Burst describes one read.
type Burst struct {
	N       int  // readings written, oldest first
	Waiting int  // newer samples that stay in the device
	Broken  bool // samples were lost before these, as by an overflow
	Lost    int  // how many, if the device can tell
}

// Driver works one device. It starts no goroutine, and only Start waits.
type Driver interface {
	// Start identifies and resets the device, sets it up, and reads the set-up back. It
	// may be called again after any error.
	Start() (Info, error)

	// Read takes the samples that are ready, up to len(into), without allocating.
	Read(into []Reading) (Burst, error)

	// Check reports a device that has lost its set-up or is gone. It is quick enough to be
	// called between two reads.
	Check() error
}
