package ekf

import (
	"slices"

	"navd/internal/geo"
)

// Ledger splits a filter's covariance by the source of the error. Each source has an account:
// a covariance that goes through the filter's own transitions and gains, and takes in the noise
// of that source alone (Farrell 6.2 and 6.3). The accounts sum to the filter's covariance. With
// the gains as they are, a source that is k times larger than believed has k² times its account.
//
// A ledger is for analysis: it allocates, and each account costs as much as the filter.
type Ledger struct {
	// Consider names blocks that are held throughout.
	Consider []string

	// Flow, if set, gathers what the measurements see, and no accounts are kept.
	Flow *Flow

	Accounts []Account
	Starts   int // how often the filter has been cleared

	blamed, aid string
}

// Account is the part of the covariance that one source causes.
type Account struct {
	Source string
	Part   *Filter // only its covariance means anything
}

// A source that is not given a name by Blame has that of its block or aid, and one of these.
const (
	AtStart = " at the start"
	Drift   = " drift"
	Noise   = " noise"
)

// Keep makes a filter that has no states yet keep a ledger.
func (f *Filter) Keep(l *Ledger) { f.ledger = l }

// Ledger returns the ledger that the filter keeps, if any.
func (f *Filter) Ledger() *Ledger { return f.ledger }

// Blame names the source of the noise that is added from now until Blame(""). Noise that spans
// blocks needs it, since its terms are a covariance only together.
func (f *Filter) Blame(source string) {
	if f.ledger != nil {
		f.ledger.blamed = source
	}
}

// Cite names the aid that makes the next updates.
func (f *Filter) Cite(aid string) {
	if f.ledger != nil {
		f.ledger.aid = aid
	}
}

func (l *Ledger) clone() *Ledger {
	c := *l
	c.Accounts = slices.Clone(l.Accounts)
	for i, a := range l.Accounts {
		c.Accounts[i].Part = New(len(a.Part.slots))
		c.Accounts[i].Part.CopyFrom(a.Part)
	}
	if l.Flow != nil {
		c.Flow = l.Flow.clone()
	}
	return &c
}

func (l *Ledger) restart(f *Filter) {
	l.Starts++
	if l.Accounts = nil; l.Flow != nil {
		*l.Flow = *NewFlow(len(f.slots))
	}
}

// each does to every account what is being done to the filter.
func (l *Ledger) each(f *Filter, do func(part *Filter)) {
	for _, a := range l.Accounts {
		a.Part.n = f.n
		do(a.Part)
	}
}

// account finds or opens the account of a source, whose name comes in two parts so that finding
// it need not allocate.
func (l *Ledger) account(f *Filter, name, suffix string) *Filter {
	i := slices.IndexFunc(l.Accounts, func(a Account) bool {
		return len(a.Source) == len(name)+len(suffix) && a.Source[:len(name)] == name && a.Source[len(name):] == suffix
	})
	if i < 0 {
		i, l.Accounts = len(l.Accounts), append(l.Accounts, Account{name + suffix, New(len(f.slots))})
	}
	l.Accounts[i].Part.n = f.n
	return l.Accounts[i].Part
}

// add books noise that is about to be added to two blocks.
func (l *Ledger) add(f *Filter, a, b Block, q geo.Mat3, first bool) {
	switch {
	case q == geo.Mat3{}:
	case l.Flow != nil:
		if a == b {
			l.Flow.doubt(a, q.Diagonal())
		}
	case l.blamed != "":
		l.account(f, l.blamed, "").AddNoise(a, b, q)
	case first || f.Variance(a) == 0:
		l.account(f, f.Name(a.at), AtStart).AddNoise(a, b, q)
	default:
		l.account(f, f.Name(a.at), Drift).AddNoise(a, b, q)
	}
}

func (l *Ledger) reset(f *Filter, b Block, sigma float64) {
	l.each(f, func(part *Filter) { part.Reset(b, 0) })
	for i := range b.size {
		if l.Flow != nil {
			l.Flow.reset(b.at+i, f.Name(b.at+i))
		}
		l.add(f, b.State(i), b.State(i), geo.Mat3{{X: sigma * sigma}}, true)
	}
}

func (l *Ledger) rescale(f *Filter, b Block, keep, variance float64) {
	if keep != 1 {
		l.each(f, func(part *Filter) { part.Rescale(b, keep, 0) })
	}
	for i := range b.size {
		if l.Flow != nil {
			scale(l.Flow.phi.row(b.at+i), keep)
		}
		l.add(f, b.State(i), b.State(i), geo.Mat3{{X: variance}}, false)
	}
}

// walk books the random walks of Age.
func (l *Ledger) walk(f *Filter, dt float64) {
	for i := range f.n {
		l.rescale(f, Block{i, 1}, 1, f.slots[i].walk2*dt)
	}
}

func (l *Ledger) apply(f *Filter, t *Transition) {
	if l.each(f, func(part *Filter) { part.Apply(t) }); l.Flow != nil {
		l.Flow.phi.transform(t.changes[:t.n])
	}
}

func (l *Ledger) mapBlock(f *Filter, b Block, m geo.Mat3) {
	if l.each(f, func(part *Filter) { part.Map(b, m) }); l.Flow != nil {
		l.Flow.phi.mapBlock(b, m)
	}
}

func (l *Ledger) integrate(f *Filter, to, rate Block, dt float64) {
	if l.each(f, func(part *Filter) { part.Integrate(to, rate, dt) }); l.Flow != nil {
		axpy(l.Flow.phi.row(to.at), dt, l.Flow.phi.row(rate.at))
	}
}
