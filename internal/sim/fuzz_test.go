package sim

import (
	"strings"
	"testing"
)

func FuzzParseFault(f *testing.F) {
	for _, k := range faultKinds {
		f.Add(k.name + ":60:20:90=" + strings.TrimPrefix(strings.Repeat(",2", len(k.values)), ","))
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := ParseFault(text)
		if sound := got.StartS >= 0 && got.LengthS > 0 && (got.EveryS == 0 || got.EveryS >= got.LengthS); err == nil && !sound {
			t.Errorf("accepted %+v", got)
		}
	})
}
