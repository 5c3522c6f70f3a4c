package imu

import "navd/internal/geo"

// Iron is what a vehicle's own magnets and steel do to its magnetometer, in the sensor's
// axes. The zero value changes nothing.
type Iron struct {
	OffsetMicroT geo.Vec3 // hard iron: the reading in no field
	Soft         geo.Mat3 // undoes soft iron; zero stands for the identity
}

// Correct returns the field that gave a reading: Soft · (reading − offset).
func (i Iron) Correct(readingMicroT geo.Vec3) geo.Vec3 {
	centred := readingMicroT.Sub(i.OffsetMicroT)
	if i.Soft == (geo.Mat3{}) {
		return centred
	}
	return i.Soft.Apply(centred)
}
