package replay

import (
	"errors"
	"fmt"
	"io"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
)

const (
	// baseLead is how long before its tag a base's epoch arrives. Two receivers' tags for
	// one instant differ by their clocks' errors, and the base's must come first.
	baseLead = 20 * time.Millisecond

	// baseReach is how long before an epoch a base may have spoken, and still be of the same run.
	baseReach = 2 * time.Minute
)

// base reads a base's file in step with the rover's.
type base struct {
	*input
	source   rawSource // nil until the rover's first epoch has told the date
	ahead    *gnss.Raw // nil at the end
	before   []item    // what stands before ahead in the file, and arrives with it
	first    clock.Time
	last     clock.Time // the newest that has arrived; zero if none has
	met      bool
	isStream bool // it may bring ephemerides
}

func (b *base) start(near clock.Time) error {
	in, head, format, err := sniff(b.input, nil)
	switch {
	case err != nil:
		return err
	case format == formatRINEX:
		reader, err := rinex.NewObsReader(in, b.path)
		if err != nil {
			return err
		}
		b.source = rinexSource{reader}
	case format == formatCapture:
		b.source, b.isStream = newRawCapture(newCapture(in, b.path, nil), head, near), true
	default:
		return fmt.Errorf("%s: this is neither RINEX nor RTCM 3: --base takes a base's observations", b.path)
	}
	if err := b.advance(); err != nil {
		return err
	}
	if b.ahead == nil {
		return fmt.Errorf("%s: there is no whole epoch of observations: --base takes RINEX, or RTCM 3 with MSM4 to MSM7 or 1004", b.path)
	}
	b.first = b.ahead.Time
	return nil
}

func (b *base) advance() error {
	for b.ahead, b.before = nil, b.before[:0]; b.ahead == nil; {
		it, err := b.source.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case it.raw != nil:
			b.ahead = it.raw
		case it.fix == nil:
			b.before = append(b.before, it)
		}
	}
	return nil
}

// reach gives the solver all that has arrived by t.
func (b *base) reach(t clock.Time, o *orbits) error {
	if b.source == nil {
		if err := b.start(t); err != nil {
			return err
		}
	}
	for b.ahead != nil && b.ahead.Time.Add(-baseLead) <= t {
		for _, it := range b.before {
			o.take(it)
		}
		o.solver.Base(b.ahead)
		b.last = b.ahead.Time
		if err := b.advance(); err != nil {
			return err
		}
	}
	b.met = b.met || t.Sub(b.last) <= baseReach
	return nil
}

// hopeless reports whether the base plainly cannot meet a rover that has come as far as t.
func (b *base) hopeless(t clock.Time) bool {
	return !b.met && (b.ahead == nil || b.ahead.Time.Sub(t) > otherDay)
}

func (b *base) misfit(rover string, first clock.Time) error {
	return fmt.Errorf("%s: the base is from another day or hour, and does not overlap the rover: it begins at %s, but %s at %s: give a base of the same time",
		b.path, dateOf(b.first), rover, dateOf(first))
}
