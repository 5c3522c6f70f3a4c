package status

import (
	"encoding/json"
	"math"
)

// Number is a quantity that may not be known. Then it is NaN here, and null in JSON.
type Number float64

// Unknown returns the Number that is not known.
func Unknown() Number { return Number(math.NaN()) }

// If returns x if it holds, and otherwise Unknown.
func If(holds bool, x float64) Number {
	if !holds {
		return Unknown()
	}
	return Number(x)
}

// Known reports whether n is finite.
func (n Number) Known() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Unknown() // which null leaves as it is
	return json.Unmarshal(text, (*float64)(n))
}
