package aid

import "navd/internal/clock"

// Status is the record that every aid fills.
type Status struct {
	Name string

	Accepted, Deweighted, Rejected uint64
	Resets                         uint64 // times that the solution was moved to this aid, or its offset to the solution
	Late                           uint64 // dropped for arriving too late, or twice

	LastUsed clock.Time
	NIS      float64 // of the last measurement, for each of its rows; about 1 when all is well
}

// Record counts a measurement that was valid at time t.
func (s *Status) Record(r Result, t clock.Time) {
	switch r.Outcome {
	case Unused:
		return
	case Accepted:
		s.Accepted++
	case Deweighted:
		s.Deweighted++
	case Rejected:
		s.Rejected++
	case Reset, Repaired, Lost, Reanchored:
		s.Resets++
	}
	if s.Rejected += uint64(r.Refused); r.Outcome.Used() {
		s.LastUsed = t
	}
	s.NIS = r.NIS / float64(r.Rows)
}
