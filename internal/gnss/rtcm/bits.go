package rtcm

import "math"

// reader takes fields from a payload, most significant bit first. Past the end it yields
// zeros, so a message is read whole and then asked whether it was short.
type reader struct {
	data []byte
	at   int // in bits
}

func (r *reader) short() bool { return r.at > 8*len(r.data) }

func (r *reader) skip(bits int) { r.at += bits }

func (r *reader) unsigned(bits int) (v uint64) {
	for range bits {
		v <<= 1
		if r.at < 8*len(r.data) {
			v |= uint64(r.data[r.at/8] >> (7 - r.at%8) & 1)
		}
		r.at++
	}
	return v
}

// count reads an unsigned field of up to 31 bits.
func (r *reader) count(bits int) int { return int(r.unsigned(bits)) }

func (r *reader) flag() bool { return r.unsigned(1) == 1 }

func (r *reader) signed(bits int) int64 { return int64(r.unsigned(bits)<<(64-bits)) >> (64 - bits) }

// scaled reads a signed field whose unit is 2 to the given power.
func (r *reader) scaled(bits, power int) float64 { return math.Ldexp(float64(r.signed(bits)), power) }

// angle is scaled for a field in semicircles. It returns radians.
func (r *reader) angle(bits, power int) float64 { return math.Pi * r.scaled(bits, power) }

// optional reads a signed field whose least value means that there is none, and gives NaN for that.
func (r *reader) optional(bits int, unit float64) float64 {
	v := r.signed(bits)
	if v == -1<<(bits-1) {
		return math.NaN()
	}
	return float64(v) * unit
}

// orZero turns the NaN of an absent field into the zero of an absent observation.
func orZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}
