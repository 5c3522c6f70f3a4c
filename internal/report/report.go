package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"navd/internal/replay"
	"navd/internal/status"
	"navd/internal/version"
)

const (
	// formatVersion is that of the JSON.
	formatVersion = 1

	// Limits on text from outside, which keep the page small.
	maxTexts, maxTextRunes = 120, 1000
)

// Report is what a run came to. Its exported fields are its JSON.
type Report struct {
	Format    int            `json:"format"`
	Navd      string         `json:"navd"`
	Sources   []string       `json:"sources"`
	Reference string         `json:"reference,omitempty"`
	Replayed  bool           `json:"replayed"` // false for a solution alone
	Start     string         `json:"start_t"`  // the t that times count from
	DurationS float64        `json:"duration_s"`
	Rows      int64          `json:"rows"`
	Findings  []Finding      `json:"findings"` // the worst first
	Aids      []Aid          `json:"aids,omitempty"`
	Learned   []status.Value `json:"learned,omitempty"`
	Errors    []Error        `json:"errors,omitempty"`

	run *Collector
}

// Aid counts what became of one kind of measurement.
type Aid struct {
	Name       string `json:"name"`
	Accepted   uint64 `json:"accepted"`
	Deweighted uint64 `json:"deweighted"`
	Rejected   uint64 `json:"rejected"`
	Late       uint64 `json:"late"`
	Resets     uint64 `json:"resets"`
}

// Error sums up one quantity's errors at the reference's epochs.
type Error struct {
	Name          string        `json:"name"`
	Unit          string        `json:"unit"`
	Epochs        int64         `json:"epochs"`
	RMS           float64       `json:"rms"`
	Worst         float64       `json:"worst"`
	WorstS        float64       `json:"worst_at_s"`
	WithinPercent status.Number `json:"within_3_sigma_percent"` // unknown if the solution has no sigma
}

// Finish ends the collector's use. For a solution alone, the summary holds only warnings.
func (c *Collector) Finish(sources []string, summary *replay.Summary) (*Report, error) {
	if c.rows == 0 {
		return nil, errors.New("the input gave no row, so there is nothing to report: see what navd replay says of it")
	}
	r := &Report{Format: formatVersion, Navd: version.String(), Sources: texts(sources), Replayed: c.inputs != nil,
		Start: c.origin.String(), DurationS: c.nowS, Rows: c.rows, run: c}
	found, warnings := findings{}, slices.Clone(summary.Warnings)
	if in := c.inputs; in != nil {
		in.poll(c.nowS)
		in.ofRig(&found, c.nowS)
		setUp := in.checkup.Findings()
		warnings = slices.DeleteFunc(warnings, func(w string) bool { return slices.Contains(setUp.Texts(), w) })
	}
	c.ofRows(&found)
	if in := c.inputs; in != nil {
		in.ofAids(&found)
		r.Learned = status.LearnedOf(&in.status, in.config.Vehicle)
		for _, a := range in.status.Aids {
			if judged(&a)+a.Late > 0 {
				r.Aids = append(r.Aids, Aid{a.Name, a.Accepted, a.Deweighted, a.Rejected, a.Late, a.Resets})
			}
		}
	}
	if ref := c.reference; ref != nil {
		if err := r.score(ref); err != nil {
			return nil, err
		}
		if ref.findings(&found); r.Errors == nil {
			warnings = append(warnings, ref.name+": nothing is scored, since the solution never has a value that the reference has")
		}
		warnings = append(warnings, ref.reader.Warnings()...)
	}
	if f := summary.Fidelity; f != nil && f.Gaps > 0 {
		found.add("log-gap", Warning, nil, text(fmt.Sprintf("The log lacks %s, in %s: %s. The daemon had them, so holes and outages there are the log's alone.",
			counted(f.MissingInputs, "input"), counted(f.Gaps, "gap"), cmp.Or(f.GapCause, "a part is missing, cut or damaged"))),
			"Give every part of the run, and check the disk's speed and free space.")
	}
	if summary.Withheld > 0 {
		warnings = append(warnings, fmt.Sprintf("Fixes withheld by --outage: %d.", summary.Withheld))
	}
	for _, warning := range texts(warnings) {
		found.add("message", Note, nil, warning, "")
	}
	slices.SortStableFunc(found, func(a, b Finding) int {
		return slices.Index(worstFirst, a.Severity) - slices.Index(worstFirst, b.Severity)
	})
	r.Findings = found
	return r, nil
}

func (r *Report) score(ref *reference) error {
	if ref.err != nil {
		return ref.err
	}
	if !ref.met {
		return fmt.Errorf("%s: the reference has no epoch within the run, from t = %s to %s: give one of the same run, in GPS seconds or as files.reference.time says",
			ref.name, r.Start, r.run.last.Time)
	}
	r.Reference = text(ref.name)
	for i, q := range quantities {
		if s := &ref.scores[i]; s.epochs > 0 {
			r.Errors = append(r.Errors, Error{q.name, q.unit, s.epochs, s.rms(), s.worst, s.worstS,
				status.If(s.bounded > 0, 100-100*float64(s.beyond)/float64(s.bounded))})
		}
	}
	return nil
}

// String returns the findings for a terminal.
func (r *Report) String() string {
	if len(r.Findings) == 0 {
		return fmt.Sprintf("no findings in %.1f s\n", r.DurationS)
	}
	var b strings.Builder
	for _, f := range r.Findings {
		fmt.Fprintf(&b, "%s: %s\n", f.Severity, f.What)
		if f.Spells > 0 {
			fmt.Fprintf(&b, "  when: %s\n", f.When())
		}
		if f.Advice != "" {
			fmt.Fprintf(&b, "  to do: %s\n", f.Advice)
		}
	}
	return b.String()
}

// text makes words from outside short, and free of codes that would steer a terminal or turn the line round.
func text(s string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, s))
	if len(runes) > maxTextRunes {
		return string(runes[:maxTextRunes]) + "…"
	}
	return string(runes)
}

func texts(all []string) (out []string) {
	for _, s := range all[:min(len(all), maxTexts)] {
		out = append(out, text(s))
	}
	if len(all) > maxTexts {
		out = append(out, fmt.Sprintf("and %d more", len(all)-maxTexts))
	}
	return out
}
