package text

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func wide(s string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(s)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestEncodingsAndLineEndsReadAlike(t *testing.T) {
	const want = "t,é\n\n1,🛰\n2"
	for _, end := range []string{"\n", "\r\n", "\r"} {
		for _, mark := range []string{"", byteOrderMark} {
			s := mark + strings.ReplaceAll(want, "\n", end)
			for _, data := range [][]byte{[]byte(s), wide(s, binary.LittleEndian), wide(s, binary.BigEndian)} {
				if got := Decode(data); strings.ReplaceAll(string(got), "\r\n", "\n") != want {
					t.Errorf("%q decodes as %q", data, got)
				}
				for _, in := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(bytes.NewReader(data))} {
					if got, err := io.ReadAll(NewReader(in)); err != nil || string(got) != want {
						t.Errorf("%q streams as %q, %v", data, got, err)
					}
				}
			}
		}
	}
}

func TestCodePage(t *testing.T) {
	if got := string(Decode([]byte("5 \xb0C, \x80"))); got != "5 °C, €" {
		t.Errorf("got %q", got)
	}
}

func TestReceiverBytesAreNotUTF16(t *testing.T) {
	for _, head := range []string{"\xff\xfe\xb5b\x01\x07\\\x00\x00\x00", "\x00$GPGGA,120000.00,,,", ""} {
		if IsUTF16([]byte(head)) {
			t.Errorf("%q counts as UTF-16", head)
		}
	}
}

func TestCleanTextIsNotCopied(t *testing.T) {
	data := []byte("{\"note\":\"é\"}\r\n")
	if n := testing.AllocsPerRun(10, func() { Decode(data) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
