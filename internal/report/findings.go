package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"navd/internal/engine"
)

// Severity says how much a finding matters.
type Severity string

// The severities.
const (
	Serious Severity = "serious" // the solution was wrong or missing, or will be
	Warning Severity = "warning" // it was worse than it need be
	Note    Severity = "note"    // navd coped
)

var worstFirst = []Severity{Serious, Warning, Note}

// Finding is one thing that went wrong.
type Finding struct {
	Kind     string   `json:"kind"` // a fixed word, for programs
	Severity Severity `json:"severity"`
	What     string   `json:"what"`
	Advice   string   `json:"advice,omitempty"` // empty if What holds it
	Spells   int      `json:"spells"`           // how often it began; zero if it has no time
	Spans    []Span   `json:"spans"`            // the longest of those, in order of time
}

// toldSpans is how many times a finding names in words.
const toldSpans = 6

// When gives the finding's times in words.
func (f Finding) When() string {
	spans := slices.Clone(f.Spans)
	slices.SortStableFunc(spans, func(a, b Span) int { return byLength(b, a) })
	spans = spans[:min(len(spans), toldSpans)]
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.FromS, b.FromS) })
	var words []string
	for _, s := range spans {
		word := fmt.Sprintf("%.1f–%.1f s", s.FromS, s.ToS)
		if s.length() < 0.1 {
			word = fmt.Sprintf("%.1f s", s.FromS)
		}
		words = append(words, word)
	}
	if more := f.Spells - len(spans); more > 0 {
		return fmt.Sprintf("%s, and %d more", strings.Join(words, ", "), more)
	}
	return strings.Join(words, ", ")
}

type findings []Finding

// add adds a finding if its spells are not empty. With nil, it is of the whole run.
func (f *findings) add(kind string, severity Severity, when *spells, what, advice string) {
	found := Finding{Kind: kind, Severity: severity, What: what, Advice: advice, Spans: []Span{}}
	if when != nil {
		if when.count == 0 {
			return
		}
		found.Spells = when.count
		for _, s := range when.kept {
			found.Spans = append(found.Spans, Span{math.Round(s.FromS/milli) / 1000, math.Round(s.ToS/milli) / 1000})
		}
	}
	*f = append(*f, found)
}

func once(fromS, toS float64) *spells { return &spells{kept: []Span{{fromS, toS}}, count: 1} }

func seriousIf(bad bool) Severity {
	if bad {
		return Serious
	}
	return Warning
}

// figure gives three significant digits, with no exponent.
func figure(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // it parses what it prints
	return strconv.FormatFloat(math.Round(rounded*1e6)/1e6, 'f', -1, 64)
}

func counted[T int | uint32 | uint64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

const (
	milli = 1e-3

	seriousOutageS = 10.0 // a consumer IMU drifts by metres in this time
	seriousStepM   = 1.0

	// Honest sigmas leave 0.3% outside three of them, but errors that last a minute make that share uneven.
	beliedShare = 0.05
	wildLastsS  = 1.0
)

// ofRows finds what the solution itself shows.
func (c *Collector) ofRows(f *findings) {
	what := fmt.Sprintf("No position was accepted in %s: %s s in all, the longest %s s.",
		counted(c.outages.count, "outage"), figure(c.outages.totalS), figure(c.outages.longestS()))
	if c.outages.count == 1 {
		what = fmt.Sprintf("No position was accepted in 1 outage, of %s s.", figure(c.outages.totalS))
	}
	if c.outages.peak > 0 {
		what += fmt.Sprintf(" The horizontal sigma reached %s m, at %.1f s.", figure(c.outages.peak), c.outages.peakAtS)
	}
	f.add("outage", seriousIf(c.outages.longestS() > seriousOutageS), &c.outages, what,
		"Unless fixes were rejected or late then, check the antenna's view of the sky and its cable. Wheel speed or a better IMU slows the drift.")
	f.add("no-position", Serious, &c.unplaced, fmt.Sprintf("The position was lost, for %s s in all.", figure(c.unplaced.totalS)),
		"Check the receiver, and that the IMU's samples kept coming.")
	f.add("reset", seriousIf(c.step.peak > seriousStepM), &c.step,
		fmt.Sprintf("The solution stepped in %s, horizontally by up to %s m.", counted(c.resets, "reset"), figure(math.Round(c.step.peak/milli)*milli)),
		"Distrust the track just before each. Look for reflected signals, a change of base or a fault of the IMU there. A controller should watch the resets column.")
	if c.inputs == nil || !c.inputs.imu.started {
		holes := &c.cadence.holes
		f.add("row-gap", seriousIf(holes.peak > engine.MaxIMUGap.Seconds()), holes,
			fmt.Sprintf("Rows are missing for %s s in all, at most %s s on end.", figure(holes.totalS), figure(holes.peak)),
			"Check the sensor that paces the rows (the IMU, or else the wheels or the receiver), and the program that stored them.")
	}
	switch {
	case c.seen == 0:
		f.add("no-solution", Serious, nil, "No row has a position or an attitude.", "Check that the IMU's samples and the fixes reach navd.")
	case c.seen.Has(engine.KnownTilt|engine.KnownHorizontal) && !c.seen.Has(engine.KnownYaw):
		f.add("no-heading", Warning, once(0, c.nowS), "The heading was never found.", sentence(engine.WaitingMotion.Advice()))
	}
}

// findings finds the sigmas that the reference belies: the worst of position, of velocity and of attitude.
func (r *reference) findings(f *findings) {
	for group, name := range []string{"position", "velocity", "attitude"} {
		worst, worstShare := -1, 0.0
		for i := 3 * group; i < 3*group+3; i++ {
			s := &r.scores[i]
			if share := float64(s.beyond) / float64(max(s.bounded, 1)); share > worstShare && (share > beliedShare || s.wild.longestS() >= wildLastsS) {
				worst, worstShare = i, share
			}
		}
		if worst < 0 {
			continue
		}
		s := &r.scores[worst]
		f.add("sigma", seriousIf(worstShare > beliedShare && s.wild.count > 0), &s.outside,
			fmt.Sprintf("The reference belies the sigmas of %s: the %s error is beyond 3 sigma at %.1f%% of its epochs, where 0.3%% is expected, and reaches %s sigma at %.1f s. Its RMS is %s %s.",
				name, quantities[worst].name, 100*worstShare, figure(s.outside.peak), s.outside.peakAtS, figure(s.rms()), quantities[worst].unit),
			"Check that the reference is of the same point (output.point), datum and time scale, and far better than the solution. If so, check imu.grade and the accuracy that the fixes state.")
	}
}

// sentence makes one of a message of navd's.
func sentence(message string) string { return sentenceCase(message) + "." }

func sentenceCase(ascii string) string {
	first := min(len(ascii), 1)
	return strings.ToUpper(ascii[:first]) + ascii[first:]
}
