package lsm6

import (
	"math"
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
)

func TestWordsArePairedByTimeSlot(t *testing.T) {
	// A word is its sensor and its slot; a bar is the end of a read.
	for _, c := range []struct {
		words   string
		samples int
		spoiled bool
	}{
		{"g2 a2 a3 g3 g0 | a0 g1", 3, false},
		{"a1 g2 a2", 1, false},
		{"g0 a0 g1 g2 a2", 1, true},
		{"g0 a0 g2 a2", 1, true},
		{"g0 a0 g1 g1", 1, true},
		{"g0 x0", 0, true},
	} {
		d, err := NewI2C(nil, 0, imu.Opts{})
		if err != nil {
			t.Fatal(err)
		}
		into, n := make([]imu.Reading, 8), 0
		for read := range strings.SplitSeq(c.words, "|") {
			var data []byte
			for w := range strings.FieldsSeq(read) {
				tag := map[byte]byte{'g': tagGyro, 'a': tagAccel}[w[0]]
				data = append(data, tag<<3|(w[1]-'0')<<1, 100*tag, 0, 0, 0, 0, 0)
			}
			n += d.pair(data, into[n:])
		}
		if n != c.samples || d.spoiled != c.spoiled {
			t.Errorf("%s: %d samples, spoiled %v", c.words, n, d.spoiled)
		}
		for _, r := range into[:n] {
			if math.Abs(r.GyroRadPerS.X/geo.Degree-3.5)+math.Abs(r.AccelMPerS2.X/geo.StandardGravity-0.0488) > 1e-9 {
				t.Errorf("%s: %+v", c.words, r)
			}
		}
	}
}
