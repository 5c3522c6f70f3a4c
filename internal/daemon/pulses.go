package daemon

import "navd/internal/clock"

// PulseTime hands over the GPS time of the receiver's next pulse, as a message that
// arrived at arrival announced it.
func (f *Feed) PulseTime(next clock.Time, arrival clock.Mono) {
	in := Input{Basis: BasisPulseTime, Arrival: arrival}
	*in.time() = next
	f.inputs.Push(&in)
}
