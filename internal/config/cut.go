package config

import "bytes"

// What may be missing from a line that is cut: the end of a text, then of a key or a
// value, then the brackets around it.
var (
	missingQuotes   = [...]string{"", `"`, `'`, `\"`}
	missingWords    = [...]string{"", "0", " = 0", "k = 0", "true"[1:], "true"[2:], "true"[3:], "false"[1:], "false"[2:], "false"[3:]}
	missingBrackets = [...]string{"", "]", "}", "]]", "}]", "]}", "]]}", "]}]"}
)

// withoutCutLine returns a document less its last line, and that line's number, if the
// line has no end and is only the start of a line of TOML. Otherwise the number is zero.
// A mistake such as vehicle = car starts no valid line, so it stays to be refused.
func withoutCutLine(document []byte) (whole []byte, line int) {
	start := bytes.LastIndexByte(document, '\n') + 1
	whole, last := document[:start], document[start:]
	// With nothing above it, the line is more likely some other file than the rest of this one.
	if start == 0 || isTOML(last) || !isTOML(whole) || !startsTOML(last) {
		return document, 0
	}
	return whole, bytes.Count(whole, []byte("\n")) + 1
}

func isTOML(document []byte) bool {
	_, err := decodeTOML(document)
	return err == nil
}

func startsTOML(line []byte) bool {
	const longestLineBytes = 4 << 10 // each ending costs a parse
	if len(line) > longestLineBytes {
		return false
	}
	line = bytes.TrimSuffix(line, []byte("\ufffd")) // half a character of UTF-16
	for _, quote := range missingQuotes {
		for _, word := range missingWords {
			for _, brackets := range missingBrackets {
				if isTOML([]byte(string(line) + quote + word + brackets)) {
					return true
				}
			}
		}
	}
	return false
}
