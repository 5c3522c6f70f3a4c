// Package text undoes what editors and operating systems do to a text file: byte-order
// marks, UTF-16, Windows code pages and line ends. Lines keep their numbers.
package text

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\ufeff"

// Decode returns a whole text as UTF-8 with no byte-order mark, and with lines that end
// in LF or CRLF. One that is so already is neither copied nor changed.
func Decode(data []byte) []byte {
	if wide := utf16Of(data); wide != nil {
		data, _ = wide.NewDecoder().Bytes(data) // it replaces what it cannot read, and does not fail
	}
	data = FromCodePage(bytes.TrimPrefix(data, []byte(byteOrderMark)))
	if bytes.Count(data, []byte("\r")) > bytes.Count(data, []byte("\r\n")) {
		data = new(lineEnds).unify(bytes.Clone(data))
	}
	return data
}

// FromCodePage takes what is not UTF-8 for Windows-1252. No file says which code page it
// has, but all agree on ASCII, in which every number and every word of navd's is written.
func FromCodePage(data []byte) []byte {
	if !utf8.Valid(data) {
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data) // every byte has a reading
	}
	return data
}

// IsUTF16 reports whether a file that starts with head is UTF-16 text. It does not trust
// a byte-order mark, since a receiver's bytes may start with any two.
func IsUTF16(head []byte) bool { return utf16ByZeros(head) != nil }

// utf16Of returns the byte order of UTF-16, or nil for any other encoding.
func utf16Of(head []byte) encoding.Encoding {
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) {
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	}
	return utf16ByZeros(head)
}

// utf16ByZeros relies on ASCII, which in UTF-16 has a zero in every other byte.
func utf16ByZeros(head []byte) encoding.Encoding {
	const (
		enoughBytes = 4 << 10 // to see past a title in another script
		oneIn       = 3       // of so many characters, one at least is ASCII
	)
	head = head[:min(len(head), enoughBytes)]
	if bytes.IndexByte(head, 0) < 0 {
		return nil
	}
	var little, big int
	for i := 0; i+1 < len(head); i += 2 {
		switch a, b := head[i], head[i+1]; {
		case a == 0 && b == 0:
			return nil
		case b == 0 && a >= '\t' && a < utf8.RuneSelf:
			little++
		case a == 0 && b >= '\t' && b < utf8.RuneSelf:
			big++
		}
	}
	switch {
	case max(little, big)*oneIn <= len(head)/2:
		return nil
	case little > big:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
}
