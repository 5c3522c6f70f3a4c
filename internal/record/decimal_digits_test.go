package record

import (
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestPlainNumbersOfEveryLengthAgreeWithStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 19))
	for i := range 50000 {
		n, decimals := rng.Int64()>>rng.IntN(63), rng.IntN(21)
		switch i % 4 {
		case 0: // halfway between two float64s, or just beside that
			decimals = rng.IntN(3)
			n = (maxExact+rng.Int64N(maxExact)|1)*int64(pow10[decimals]) + rng.Int64N(3) - 1
		case 1:
			n = -n
		}
		power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimals)), nil)
		text := new(big.Rat).SetFrac(big.NewInt(n), power).FloatString(decimals)
		if printed := string(appendScaled(nil, n, decimals)); printed != text {
			t.Fatalf("%s is printed as %s", text, printed)
		}
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := parsePlain([]byte(text)); !ok || got != want {
			t.Fatalf("%s is read as %v, %v", text, got, ok)
		}
	}
}
