package replay

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/record"
	"navd/internal/solver"
)

// maxFindings is how many of the solver's findings are told. More would hide the summary.
const maxFindings = 100

// solved gives the rows that the solver makes of a rover's raw data and fixes.
type solved struct {
	path     string
	source   rawSource
	isStream bool // it may bring ephemerides
	orbits   *orbits
	base     *base // nil if there is none
	withheld func(clock.Time) bool

	first, last clock.Time    // tags of the raw epochs; zero before the first
	tagToTrue   time.Duration // the receiver's clock error, as last solved
	hasFixes    bool
	onRaw       bool // the last row that was not withheld came from raw data

	row       record.Row
	started   bool
	unordered int
	findings  []string
}

func (s *solved) Next() (*record.Row, error) {
	for {
		it, err := s.source.next()
		if errors.Is(err, io.EOF) {
			return nil, s.endError()
		} else if err != nil {
			return nil, err
		}
		event, use := engine.Event{}, false
		switch {
		case it.fix != nil:
			s.hasFixes, event = true, it.fix.Event
			use = s.takeFix(&event.Fix)
		case it.raw == nil:
			s.orbits.take(it)
		case it.raw.Time <= s.last:
			s.unordered++
		default:
			if err := s.reach(it.raw.Time); err != nil {
				return nil, err
			}
			event, use = s.takeRaw(it.raw)
		}
		s.orbits.solver.Findings(s.note)
		if t := event.Fix.Time; use && (!s.started || t.Sub(s.row.Time) >= record.TimeResolution) {
			arrival := max(t, s.row.Arrival)
			if s.base != nil {
				arrival = max(arrival, s.base.last.Add(-baseLead))
			}
			s.row, s.started = record.Row{Event: event, Time: t, Arrival: arrival, Place: it.place}, true
			return &s.row, nil
		}
	}
}

// takeFix reports whether a fix makes a row. One in an outage is kept from the solver
// and passed on, to be counted where all are dropped, unless raw data stands for it.
func (s *solved) takeFix(fix *gnss.Fix) bool {
	if s.withheld(fix.Time) {
		return !s.onRaw
	}
	use := s.orbits.solver.Fix(fix)
	s.onRaw = s.onRaw && !use
	return use
}

func (s *solved) takeRaw(raw *gnss.Raw) (engine.Event, bool) {
	empty := engine.Event{Kind: engine.KindFix, Fix: gnss.Fix{Time: raw.Time.Add(s.tagToTrue)}}
	if s.withheld(empty.Fix.Time) {
		return empty, s.onRaw || !s.hasFixes
	}
	event, use := s.orbits.solver.Rover(raw)
	if !use {
		return empty, !s.hasFixes
	}
	s.tagToTrue, s.onRaw = event.Fix.Time.Sub(raw.Time), true
	return event, true
}

// reach brings ephemerides and base up to an epoch, and refuses those that cannot be of this run.
func (s *solved) reach(t clock.Time) error {
	if s.last = t; s.first == 0 {
		s.first = t
	}
	if s.base != nil {
		if err := s.base.reach(t, s.orbits); err != nil {
			return err
		}
		if s.base.hopeless(t) {
			return s.base.misfit(s.path, s.first)
		}
	}
	s.orbits.reach(t)
	mayCome := s.isStream || s.base != nil && s.base.isStream
	if !s.orbits.fitted && !mayCome && !s.orbits.within(otherDay, t) {
		return s.orbits.misfit(s.path, s.first)
	}
	return nil
}

// endError returns io.EOF, or why the inputs turned out not to belong together.
func (s *solved) endError() error {
	switch {
	case s.first == 0 && s.base != nil:
		return errNoRaw(s.path)
	case s.first == 0 && s.hasFixes:
		s.findings = append(s.findings, s.path+": there are no raw measurements, so the receiver's fixes were used: record RXM-RAWX and RXM-SFRBX for tight coupling")
	case s.first == 0:
	case s.base != nil && !s.base.met:
		return s.base.misfit(s.path, s.first)
	case !s.orbits.fitted && s.hasFixes && len(s.orbits.files) == 0:
		s.findings = append(s.findings, s.orbits.misfit(s.path, s.first).Error())
	case !s.orbits.fitted:
		return s.orbits.misfit(s.path, s.first)
	}
	return io.EOF
}

func errNoRaw(path string) error {
	return fmt.Errorf("%s: --base corrects raw measurements, and this file has none: give RINEX observations, or a capture with RXM-RAWX or RTCM 3", path)
}

// note keeps a finding with its time, and its clearing too: a cold start soon mends itself.
func (s *solved) note(f solver.Finding) {
	told := func(text string) bool { return strings.HasSuffix(text, f.Text) }
	if len(s.findings) < maxFindings && !slices.ContainsFunc(s.findings, told) {
		s.findings = append(s.findings, fmt.Sprintf("after %.0f s: %s", s.last.SecondsSince(s.first), f.Text))
		if len(s.findings) == maxFindings {
			s.findings = append(s.findings, fmt.Sprintf("%s: findings after the first %d are not told", s.path, maxFindings))
		}
	}
}

func (s *solved) Warnings() []string {
	warnings := slices.Concat(s.source.Warnings(), s.orbits.warnings)
	if s.base != nil && s.base.source != nil {
		warnings = append(warnings, s.base.source.Warnings()...)
	}
	if s.unordered > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: skipped raw epochs that are no later than the one before (%d in all)", s.path, s.unordered))
	}
	return append(warnings, s.findings...)
}
