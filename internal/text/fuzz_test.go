package text

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

func FuzzText(f *testing.F) {
	for _, data := range []string{"\ufeffa\r\nb\r\r\nc\n", "\xff\xfet\x00\r\x00\n\x00", "\x00t\x00,\x00x", "20 \xb0C\r"} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if whole := Decode([]byte(data)); !utf8.Valid(whole) {
			t.Errorf("%q is not UTF-8", whole)
		}
		want := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(data, byteOrderMark))
		narrow := utf8.ValidString(data) && !strings.Contains(data, "\x00")
		for _, in := range []io.Reader{strings.NewReader(data), iotest.OneByteReader(strings.NewReader(data))} {
			if got, err := io.ReadAll(NewReader(in)); err != nil || strings.Contains(string(got), "\r") || narrow && string(got) != want {
				t.Errorf("%q reads as %q, %v", data, got, err)
			}
		}
	})
}
