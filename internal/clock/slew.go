package clock

import "time"

// maxSlew is the share by which a Slew may stretch or shrink an interval. It is less than
// a cheap gyro's error of scale, and takes up a receiver's usual delay in ten seconds.
const maxSlew = 0.005

// Slew follows a mapping's offset at a limited rate, so that the stamps of one stream stay
// even and in order. The zero value takes the first offset as it is.
type Slew struct {
	offset  time.Duration
	at      Mono
	started bool
}

// Behind returns how far from target the offset would remain at now.
func (s *Slew) Behind(target time.Duration, now Mono) time.Duration {
	if !s.started {
		return 0
	}
	miss := target - s.offset
	return miss - clamp(miss, time.Duration(maxSlew*float64(max(now.Sub(s.at), 0))))
}

// Follow moves toward target, and returns the time of now.
func (s *Slew) Follow(target time.Duration, now Mono) Time {
	*s = Slew{target - s.Behind(target, now), max(now, s.at), true}
	return Time(now).Add(s.offset)
}
