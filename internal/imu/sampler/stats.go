package sampler

// Stats are a Sampler's counts, over all its set-ups.
type Stats struct {
	Samples     uint64
	Overflows   uint64 // times that samples were lost
	Clipped     uint64 // samples
	Stuck       uint64 // times that a working sensor stuck
	BusErrors   uint64
	Unannounced uint64 // samples that came while the data-ready line was silent
}

// Fault is a count that should stay at zero, and what to do if it does not.
type Fault struct {
	Name   string
	Total  uint64
	Advice string
}

// Faults returns every count but that of the samples.
func (s Stats) Faults() [5]Fault {
	return [...]Fault{
		{"IMU overflows", s.Overflows, "samples were lost: lower imu.rate or the host's load, or use a faster bus"},
		{"IMU samples clipped", s.Clipped, "raise imu.accel_range or imu.gyro_range, or damp the mounting"},
		{"IMU stuck", s.Stuck, "check the chip's supply"},
		{"IMU bus errors", s.BusErrors, "check the connectors, shorten the wires, and on I2C check the pull-up resistors"},
		{"IMU samples without a data-ready edge", s.Unannounced, "check the wire from the chip's interrupt pin, and imu.data_ready"},
	}
}
