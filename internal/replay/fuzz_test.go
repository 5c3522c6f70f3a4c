package replay

import (
	"fmt"
	"strings"
	"testing"
)

func FuzzParseOutage(f *testing.F) {
	for _, text := range []string{"80:15", "0:1e-9:4e9", "80:15:45", "-1:0:"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		switch o, err := ParseOutage(text); {
		case err != nil && !strings.HasPrefix(err.Error(), fmt.Sprintf("%q: ", text)):
			t.Errorf("the error does not quote the text: %v", err)
		case err == nil && (o.Start < 0 || o.covers(o.Start-1) || !o.covers(o.Start) || !o.covers(o.Start+o.Every) || !o.covers(o.Start+o.Length-1)):
			t.Errorf("%+v does not cover its own span", o)
		}
	})
}
