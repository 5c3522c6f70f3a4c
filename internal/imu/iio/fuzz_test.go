package iio

import (
	"math/big"
	"slices"
	"testing"

	"navd/internal/geo"
)

// The oracle takes the channel's bits from a big number.
func FuzzChannelType(f *testing.F) {
	for _, text := range []string{"le:s12/16>>4", "be:U24/32X3>>0", "le:s64/64", "le:u9/8"} {
		f.Add(text, []byte{0x80, 0xFF, 1, 2, 3, 4, 5, 0xF6})
	}
	f.Fuzz(func(t *testing.T, text string, data []byte) {
		c, err := parseType(text)
		if err != nil {
			return
		}
		record := make([]byte, layOut([]*channel{c}))
		copy(record, data)
		stored := slices.Clone(record[:c.storedBytes])
		if !c.bigEndian {
			slices.Reverse(stored)
		}
		want, span := new(big.Int).SetBytes(stored), new(big.Int).Lsh(big.NewInt(1), uint(c.bits))
		if want.Rsh(want, uint(c.shift)).Mod(want, span); (c.signed || c.bits == 64) && want.Bit(c.bits-1) == 1 {
			want.Sub(want, span)
		}
		if got := c.raw(record); got != want.Int64() {
			t.Errorf("% X as %s is %v, but reads as %d", record, text, want, got)
		}
	})
}

// Each choice may be written to the kernel, so it must be a rate or a scale.
func FuzzChoices(f *testing.F) {
	for _, text := range []string{"12.5 26 52 104", "[1 0.5 8000]", "0 -1 nan inf", "[1 1e-320 1e308]"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got := parseChoices(text, 200)
		if !slices.IsSorted(got) || slices.ContainsFunc(got, func(x float64) bool { return x <= 0 || !geo.Finite(x) }) {
			t.Errorf("%q offers %v", text, got)
		}
	})
}
