package aid

import (
	"navd/internal/clock"
	"navd/internal/gnss"
)

// Verdict is what became of one satellite's code.
type Verdict struct {
	Sat       gnss.Sat
	Used      bool
	ResidualM float32 // measured − predicted
}

// Verdicts holds the first N of a view's. It is a plain value.
type Verdicts struct {
	Time clock.Time
	N    int
	Of   [gnss.MaxSights]Verdict
}

// Used returns how many satellites were used.
func (v *Verdicts) Used() (n int) {
	for _, each := range v.Of[:v.N] {
		if each.Used {
			n++
		}
	}
	return n
}
