package iio

import "testing"

func TestEveryFormOfType(t *testing.T) {
	for _, c := range []struct {
		format  string
		stored  string
		value   float64
		clipped bool
	}{
		{"le:s12/16>>4", "\xEF\xFF", -2, false},
		{"le:s12/16>>4", "\xF0\x7F", 2047, true},
		{"be:s16/16>>0", "\x80\x00", -32768, true},
		{"be:u10/16>>2", "\xF8\x07", 513, false},
		{"le:u8/8>>0", "\xFF", 255, true},
		{"le:U8/8", "\x00", 0, true},
		{"be:S20/32>>0", "\x12\x3F\xFF\xFD", -3, false},
		{"le:s16/16X2>>0", "\x05\x00\x09\x00", 5, false},
		{"be:s64/64>>0", "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xF9", -7, false},
	} {
		ch, err := parseType(c.format)
		if err != nil {
			t.Fatal(err)
		}
		ch.scale = 1
		if value, clipped := ch.value([]byte(c.stored)); value != c.value || clipped != c.clipped {
			t.Errorf("%s of % X: %v, clipped %v", c.format, c.stored, value, clipped)
		}
	}
	for _, bad := range []string{"", "me:s16/16>>0", "le:s16/16>>1", "le:s0/8>>0", "le:s12/12>>0", "le:s16/16X0>>0"} {
		if _, err := parseType(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestRecordsAreAlignedAndPadded(t *testing.T) {
	one, four := &channel{index: 0, storedBytes: 1, repeat: 1}, &channel{index: 2, storedBytes: 2, repeat: 4}
	two := &channel{index: 10, storedBytes: 2, repeat: 1}
	if size := layOut([]*channel{two, one, four}); size != 24 || one.at != 0 || four.at != 8 || two.at != 16 {
		t.Errorf("%d bytes, with channels at %d, %d, %d", size, one.at, four.at, two.at)
	}
}
