package replay

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/solver"
)

const (
	// orbitReach is the furthest from its reference time that any system's ephemeris is used.
	orbitReach = 4 * time.Hour

	// otherDay is how far another input must lie from the first epoch to be refused at
	// once. One that is nearer may yet meet a long recording, so the end decides.
	otherDay = 24 * time.Hour
)

// orbits gives the solver its ephemerides, and sees whether they fit the recording at all.
type orbits struct {
	solver   *solver.Solver
	files    []string
	waiting  []gnss.Ephemeris // from the files, by Toe; the solver need not hold days of them
	toes     []clock.Time     // all that are known, in order, until one has fitted
	fitted   bool
	warnings []string
}

// load reads a navigation file.
func (o *orbits) load(ctx context.Context, path string) error {
	in, err := openInput(ctx, path)
	if err != nil {
		return err
	}
	defer in.close()
	var found items
	warnings, err := rinex.ReadNav(in, path, &found)
	if err != nil {
		return err
	}
	o.files, o.warnings = append(o.files, path), append(o.warnings, warnings...)
	if found.newestToe() == 0 {
		o.warnings = append(o.warnings, path+": there is no ephemeris of GPS, Galileo, BeiDou or QZSS in this file")
	}
	for _, each := range found.queue {
		if each.ephemeris == nil {
			o.take(each)
			continue
		}
		o.waiting = append(o.waiting, *each.ephemeris)
		o.note(each.ephemeris.Toe)
	}
	slices.SortStableFunc(o.waiting, func(a, b gnss.Ephemeris) int { return cmp.Compare(a.Toe, b.Toe) })
	return nil
}

// date returns the middle of the files' ephemerides, or zero.
func (o *orbits) date() clock.Time {
	if len(o.waiting) == 0 {
		return 0
	}
	return o.waiting[len(o.waiting)/2].Toe
}

// take passes on an ephemeris or the ionosphere, and ignores any other item.
func (o *orbits) take(it item) {
	switch {
	case it.ephemeris != nil:
		o.solver.Ephemeris(it.ephemeris)
		o.note(it.ephemeris.Toe)
	case it.ionosphere != nil:
		o.solver.Ionosphere(*it.ionosphere)
	}
}

func (o *orbits) note(toe clock.Time) {
	if i, known := slices.BinarySearch(o.toes, toe); !known && !o.fitted {
		o.toes = slices.Insert(o.toes, i, toe)
	}
}

// reach prepares the solver for an epoch.
func (o *orbits) reach(t clock.Time) {
	for len(o.waiting) > 0 && o.waiting[0].Toe.Sub(t) <= orbitReach {
		o.solver.Ephemeris(&o.waiting[0])
		o.waiting = o.waiting[1:]
	}
	o.fitted = o.fitted || o.within(orbitReach, t)
}

func (o *orbits) within(span time.Duration, t clock.Time) bool {
	i, _ := slices.BinarySearch(o.toes, t.Add(-span))
	return i < len(o.toes) && o.toes[i] <= t.Add(span)
}

// misfit says why the observations in a file, which begin at first, have no ephemerides.
func (o *orbits) misfit(path string, first clock.Time) error {
	if len(o.toes) == 0 {
		// Navigation files go by the GPS day, whose first seconds are still yesterday in UTC.
		day := first.UTC().Add(time.Duration(first.LeapSeconds()) * time.Second)
		return fmt.Errorf("%s: raw observations need ephemerides, and no input has any: give a RINEX navigation file of %s with --nav",
			path, day.Format(time.DateOnly))
	}
	return fmt.Errorf("%s: the ephemerides are from another day or hour: they run from %s to %s, but %s begins at %s: give that day's with --nav",
		cmp.Or(strings.Join(o.files, ", "), path), dateOf(o.toes[0]), dateOf(o.toes[len(o.toes)-1]), path, dateOf(first))
}

func dateOf(t clock.Time) string { return t.UTC().Format(time.DateTime) + " UTC" }
