package status

import (
	"strings"
	"unicode"
)

// Printable returns text as valid UTF-8 that cannot steer a terminal: every control
// character, line break and change of direction becomes U+FFFD.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
