package clock_test

import (
	"errors"
	"math/big"
	"testing"

	"navd/internal/clock"
)

// Exact fractions are the oracle.
func FuzzParseTime(f *testing.F) {
	for _, text := range []string{"1440437439.75", "-1.5e3", ".0000000005", "+4e9", "4000000000.000000001", "1e-999", "1.e"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := clock.ParseTime(text)
		if errors.Is(err, clock.ErrTimeSyntax) {
			return
		}
		nanos, ok := new(big.Rat).SetString(text)
		if !ok {
			t.Fatalf("%q passes for a number", text)
		}
		want, _ := new(big.Int).SetString(nanos.Mul(nanos, big.NewRat(1e9, 1)).FloatString(0), 10)
		if beyond := want.CmpAbs(big.NewInt(int64(clock.MaxTime))) > 0; beyond != (err != nil) || !beyond && int64(got) != want.Int64() {
			t.Fatalf("%q is %v ns, but reads as %d, %v", text, want, got, err)
		}
	})
}
