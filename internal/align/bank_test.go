package align_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"navd/internal/align"
	"navd/internal/geo"
)

const roundS = 0.2

func seeded() *align.Bank {
	var b align.Bank
	b.Seed()
	return &b
}

func round(b *align.Bank, logLikelihood func(i int) float64) {
	for _, i := range b.Live() {
		b.Observe(i, logLikelihood(i))
	}
	b.Judge(roundS)
}

func TestBankFindsTheHeadingThatFits(t *testing.T) {
	for truth := range align.Headings {
		b := seeded()
		for range 100 {
			round(b, func(i int) float64 { return 20 * math.Cos(float64(i-truth)*2*math.Pi/align.Headings) })
		}
		if b.Leader() != truth || !slices.Equal(b.Live(), []int{truth}) || b.Weights()[truth] != 1 {
			t.Errorf("truth %d: leader %d of %v", truth, b.Leader(), b.Live())
		}
		b.Seed()
		next := b.SeedAngle((truth + 1) % align.Headings)
		if len(b.Live()) != align.Headings || b.SeedAngle(truth) != 0 || math.Abs(geo.WrapAngle(next)-30*geo.Degree) > 1e-12 {
			t.Errorf("seeded about %d: live %v, the next at %v rad", truth, b.Live(), next)
		}
		if b.Collapse(); !slices.Equal(b.Live(), []int{truth}) {
			t.Errorf("collapsed to %v, want %d", b.Live(), truth)
		}
	}
}

func TestChanceDropsNoHeading(t *testing.T) {
	b, rng := seeded(), rand.New(rand.NewPCG(1, 6))
	for range int(3600 / roundS) {
		round(b, func(int) float64 { return 0.3 * rng.NormFloat64() })
	}
	if len(b.Live()) != align.Headings {
		t.Errorf("after an hour parked only %v are left", b.Live())
	}
}

func TestLeadChangesOnlyByAMargin(t *testing.T) {
	b := seeded()
	for _, want := range []int{0, 5} {
		b.Observe(5, 1.5)
		if b.Judge(0); b.Leader() != want {
			t.Errorf("leader %d, want %d", b.Leader(), want)
		}
	}
}

// Evidence that all share says nothing, however much of it comes between two judgements.
func TestWeightsAreRelative(t *testing.T) {
	for _, shared := range []float64{0, 5000, -5000} {
		b := seeded()
		for _, i := range b.Live() {
			b.Observe(i, shared)
		}
		b.Observe(3, 2*math.Log(align.Headings-1)) // tempered by half, as likely as all the others
		if w := b.Weights(); !(math.Abs(w[3]-0.5) < 1e-9 && math.Abs(w[0]-0.5/(align.Headings-1)) < 1e-9) {
			t.Errorf("with %v in common: %v", shared, w)
		}
	}
}

func TestDropSparesTheLast(t *testing.T) {
	b := seeded()
	for left := align.Headings - 1; left >= 0; left-- {
		dropped := b.Leader()
		b.Drop(dropped)
		b.Judge(roundS)
		if len(b.Live()) != max(left, 1) || !slices.Contains(b.Live(), b.Leader()) || slices.Contains(b.Live(), dropped) != (left == 0) {
			t.Fatalf("dropped %d: leader %d of %v", dropped, b.Leader(), b.Live())
		}
	}
}

func TestFoundNeedsASecondOfAgreement(t *testing.T) {
	const good, poor = 4 * geo.Degree, 5 * geo.Degree
	b := seeded()
	for i, c := range []struct {
		rounds   int
		errorRad float64
		calm     bool
		want     bool
	}{
		{20, poor, true, false},
		{3, good, true, false}, {1, good, false, false},
		{3, good, true, false}, {1, good, true, true},
		{1, poor, true, false},
	} {
		for range c.rounds {
			if b.Judge(0.3); b.Found(c.errorRad*c.errorRad, c.calm) != c.want {
				t.Fatalf("stage %d: found is not %v", i, c.want)
			}
		}
	}
}
