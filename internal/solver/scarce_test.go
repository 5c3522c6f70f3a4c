package solver

import (
	"slices"
	"strings"
	"testing"

	"navd/internal/gnss"
)

func TestTooFewSatellitesToStartAreNamed(t *testing.T) {
	r := recordings(t, 40)()
	r.base = nil
	sights := recordings(t, 1)().run()[0].View.Sights
	for i := range r.rover[:35] {
		r.rover[i].Observations = slices.DeleteFunc(r.rover[i].Observations, func(o gnss.Observation) bool {
			return o.Sat != sights[0].Sat && o.Sat != sights[1].Sat
		})
	}
	r.run()
	var got []Finding
	r.solver.Findings(func(f Finding) { got = append(got, f) })
	if len(got) != 2 || !strings.Contains(got[0].Text, "have 2 satellites") || !got[1].Cleared {
		t.Errorf("findings %+v, want two satellites named, and then cleared", got)
	}
}
