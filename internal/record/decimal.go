package record

import (
	"bytes"
	"errors"
	"math"
	"math/bits"
	"strconv"

	"navd/internal/geo"
)

// pow10 holds the powers of ten that a float64 holds exactly.
var pow10 = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

const digitPairs = "00010203040506070809101112131415161718192021222324252627282930313233343536373839" +
	"40414243444546474849505152535455565758596061626364656667686970717273747576777879" +
	"8081828384858687888990919293949596979899"

// maxExact is the greatest integer up to which a float64 holds them all.
const maxExact = 1 << 53

// appendFixed appends a finite x, rounded to so many decimals, and never a negative
// zero. It goes through an integer, which is several times quicker than strconv.
func appendFixed(dst []byte, x float64, decimals int) []byte {
	scaled := math.Round(x * pow10[decimals])
	if math.Abs(scaled) > maxExact {
		return strconv.AppendFloat(dst, x, 'f', decimals, 64)
	}
	return appendScaled(dst, int64(scaled), decimals)
}

// appendScaled appends n / 10^decimals.
func appendScaled(dst []byte, n int64, decimals int) []byte {
	rest := uint64(n)
	if n < 0 {
		dst, rest = append(dst, '-'), -rest
	}
	// Two digits at a time, from the right.
	var text [24]byte
	const end = len(text)
	i := end
	for ; rest > 0 || end-i <= decimals; rest /= 100 {
		pair := rest % 100 * 2
		i -= 2
		text[i], text[i+1] = digitPairs[pair], digitPairs[pair+1]
	}
	point := end - decimals
	if text[i] == '0' && i+1 < point {
		i++
	}
	if decimals == 0 {
		return append(dst, text[i:end]...)
	}
	for ; i < point; i++ {
		dst = append(dst, text[i])
	}
	return append(append(dst, '.'), text[point:end]...)
}

// appendSeconds appends nanoseconds as seconds, with every digit that is not zero
// and at least the milliseconds.
func appendSeconds(dst []byte, ns int64) []byte {
	decimals := 9
	for decimals > 3 && ns%10 == 0 {
		ns, decimals = ns/10, decimals-1
	}
	return appendScaled(dst, ns, decimals)
}

// What parseNumber finds.
var (
	errNotNumber = errors.New("not a number")
	errNotFinite = errors.New("not a finite number")
)

// parseNumber reads a finite decimal number.
func parseNumber(text []byte) (float64, error) {
	if x, ok := parsePlain(text); ok {
		return x, nil
	}
	x, err := strconv.ParseFloat(string(text), 64)
	switch {
	case !geo.Finite(x):
		return 0, errNotFinite
	case err != nil || bytes.ContainsAny(text, "xX_"): // Go's own forms
		return 0, errNotNumber
	}
	return x, nil
}

// parsePlain reads the usual cell: up to 19 significant digits and no exponent. The digits
// and the power of ten are both exact, so their quotient is rounded just as strconv would.
func parsePlain(text []byte) (x float64, ok bool) {
	sign := 1.0
	if len(text) > 0 && text[0] == '-' {
		sign, text = -1, text[1:]
	}
	if len(text) > len(pow10) {
		return 0, false
	}
	var n uint64
	digits, decimals := len(text), 0
	for i, c := range text {
		switch {
		case c-'0' <= 9 && n < 1e18: // a uint64 has room for one more
			n = n*10 + uint64(c-'0')
		case c == '.' && digits == len(text):
			digits, decimals = digits-1, len(text)-1-i
		default:
			return 0, false
		}
	}
	if n > maxExact {
		return sign * longQuotient(n, decimals), true
	}
	return sign * float64(n) / pow10[decimals], digits > 0
}

// longQuotient returns n / 10^decimals to the nearest, for an n that no float64 holds. It
// divides by the power of five to over 60 bits, the last of which tells of any remainder,
// so that the one rounding is right. The powers of two are exact.
func longQuotient(n uint64, decimals int) float64 {
	five := uint64(pow10[decimals] / float64(int64(1)<<decimals))
	nShift, fiveShift := bits.LeadingZeros64(n), bits.LeadingZeros64(five)
	n <<= nShift
	quotient, remainder := bits.Div64(n>>2, n<<62, five<<fiveShift)
	const bias, fractionBits = 1023, 52 // of a float64
	scale := math.Float64frombits(uint64(bias+fiveShift-nShift-62-decimals) << fractionBits)
	return float64(int64(quotient|min(remainder, 1))) * scale
}
