package solver

import (
	"testing"
	"time"

	"navd/internal/gnss"
)

func TestChoiceOfSource(t *testing.T) {
	// An epoch has the number of satellites in its raw data, or '-' for no raw data.
	const epochs = "00998833--99"
	for _, c := range []struct {
		name            string
		tight, fixFirst bool
		inFix           uint8 // zero: there are no fixes
		want            string
	}{
		{"tight", true, false, 12, "FFRRRRFFFFRR"},
		{"tight, fixes first", true, true, 12, "FFFRRR.FFFFR"},
		{"tight, in a poor sky", true, false, 6, "FFRRRRRR.FRR"},
		{"tight, no fixes", true, false, 0, "..RRRRRR..RR"},
		{"loose", false, false, 12, "FFFFFFFFFFFF"},
		{"loose, no fixes", false, false, 0, "..RRRRRR..RR"},
	} {
		s, got := source{tight: c.tight}, ""
		for i, n := range epochs {
			at, used := start.Add(time.Duration(i)*time.Second), ""
			fix := func(now bool) {
				if now && c.inFix > 0 && s.takesFix(&gnss.Fix{Time: at.Add(time.Millisecond), Quality: gnss.Single, Satellites: c.inFix}) {
					used += "F"
				}
			}
			fix(c.fixFirst)
			if n != '-' && s.wantsRaw() && s.takesRaw(at, int(n-'0'), 1) {
				used += "R"
			}
			if fix(!c.fixFirst); used == "" {
				used = "."
			}
			got += used
		}
		if got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}
