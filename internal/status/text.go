package status

import (
	"fmt"
	"strings"
	"text/tabwriter"
	"time"
)

// shownEvents fits the whole text on a tall terminal.
const shownEvents = 5

// Text returns the report for a terminal, the most urgent first. No string of the report
// can steer the terminal, or forge a line.
func (r *Report) Text() string {
	var text strings.Builder
	p := page{tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)}
	p.summary(r)
	p.sensors(r.Sensors)

	p.heading("AID", "ACCEPTED", "DEWEIGHTED", "REJECTED", "LATE", "AGE", "NIS")
	for _, a := range r.Aids {
		p.row(a.Name, count(a.Accepted), count(a.Deweighted), count(a.Rejected), count(a.Late), a.AgeS.as("%.1f s"), a.NIS.as("%.2f"))
	}
	if len(r.Learned) > 0 {
		p.heading("LEARNED")
	}
	for _, v := range r.Learned {
		var values []string
		for i, x := range v.Values {
			values = append(values, x.as("%.3g")+within(v.SigmaOf(i), "%.2g"))
		}
		p.row(v.Name, strings.Join(values, ", ")+" "+v.Unit)
	}
	p.outputs(r)

	p.heading("UPTIME", "LEVEL", "EVENT")
	for _, e := range r.Events[max(0, len(r.Events)-shownEvents):] {
		p.row(span(e.UptimeS), e.Level, e.Text)
	}
	_ = p.Flush() // a Builder does not fail
	return text.String()
}

type page struct{ *tabwriter.Writer }

func (p page) row(cells ...string) {
	for i := range cells {
		cells[i] = Printable(cells[i])
	}
	_, _ = fmt.Fprintln(p, strings.Join(cells, "\t"))
}

func (p page) heading(cells ...string) {
	p.row()
	p.row(cells...)
}

func (p page) summary(r *Report) {
	s := &r.Solution
	p.row("navd", r.Version+", up "+span(r.UptimeS))
	if r.Healthy {
		p.row("health", "ok")
	} else {
		p.row("health", "FAILING: "+r.Problem)
	}
	if r.Waiting != "" {
		p.row("advice", r.Waiting)
	}
	if r.Gyrocompass != "" {
		p.row("north", r.Gyrocompass)
	}
	p.row("mode", fmt.Sprintf("%s, fix %s, %s, resets %d", s.Mode, s.Fix, s.RateHz.as("%.1f Hz"), s.Resets))
	p.row("position", s.LatDeg.as("%.8f°")+", "+s.LonDeg.as("%.8f°")+", height "+s.HeightM.as("%.2f m"))
	p.row("accuracy", "horizontal "+s.SigmaM.as("%.2f m")+", vertical "+s.SD.as("%.2f m")+", age "+(s.AgeS+s.RowAgeS).as("%.1f s"))
	p.row("motion", "speed "+s.Speed.as("%.2f m/s")+", roll "+s.RollDeg.as("%.1f°")+", pitch "+s.PitchDeg.as("%.1f°")+
		", yaw "+s.YawDeg.as("%.1f°")+within(s.SYawDeg, "%.1f°"))
	if r.Coupling != "" {
		p.row("coupling", r.Coupling)
	}
	if f := r.Fix; f != nil {
		p.row("raw fix", f.Fix+", sigma "+f.SigmaM.as("%.2f m")+", satellites "+f.Satellites.as("%.0f")+", age "+f.AgeS.as("%.1f s"))
	}
	if len(r.Satellites) > 0 {
		var tracked, used int
		var rejected []string
		for _, sat := range r.Satellites {
			if sat.CN0DBHz.Known() {
				tracked++
			}
			if sat.Used {
				used++
			}
			if sat.Rejected {
				rejected = append(rejected, fmt.Sprintf("%s %d (%s)", sat.System, sat.ID, sat.ResidualM.as("%+.1f m")))
			}
		}
		p.row("sky", fmt.Sprintf("%d in view, %d tracked, %d used", len(r.Satellites), tracked, used))
		if rejected != nil {
			p.row("rejected", strings.Join(rejected, ", "))
		}
	}
	p.row("clock", strings.TrimSuffix(r.Clock.Source+", drift "+r.Clock.DriftPPM.as("%.1f ppm")+
		", jitter "+(r.Clock.JitterS*1000).as("%.3f ms")+", "+r.Clock.UTC, ", "))
}

func (p page) sensors(sensors []Sensor) {
	p.heading("SENSOR", "STATE", "RATE", "AGE", "INPUTS", "BAD", "FAULTS")
	for _, s := range sensors {
		p.row(s.Name, s.State, s.RateHz.as("%.1f Hz"), s.AgeS.as("%.1f s"), count(s.Inputs), count(s.Bad), count(s.Faults))
	}
	for _, s := range sensors {
		var facts []string
		for _, f := range s.Facts {
			facts = append(facts, f.Name+" "+f.Value)
		}
		p.remark(s.Name, strings.Join(facts, ", "))
		if s.LastBad != "" {
			p.remark(s.Name, "last skipped: "+s.LastBad)
		}
		p.counters(s.Name, s.Counters)
	}
}

func (p page) outputs(r *Report) {
	p.heading("OUTPUT", "RATE", "SENT", "LOST")
	for _, o := range r.Outputs {
		p.row(o.Name, o.RateHz.as("%.1f Hz"), count(o.Sent), count(o.Lost))
	}
	for _, o := range r.Outputs {
		if o.Losing {
			p.remark(o.Name, "losing: "+o.LastLoss)
		}
	}
	p.counters("navd", r.Counters)
}

func (p page) counters(owner string, counters []Counter) {
	for _, c := range counters {
		if c.Total > 0 {
			p.remark(owner, strings.TrimSuffix(fmt.Sprintf("%s: %d; %s", c.Name, c.Total, c.Advice), "; "))
		}
	}
}

// remark writes a line under a table, unless there is nothing to say.
func (p page) remark(about, text string) {
	if text != "" {
		p.row("  " + about + ": " + text)
	}
}

func (n Number) as(format string) string {
	if !n.Known() {
		return "-"
	}
	return fmt.Sprintf(format, float64(n))
}

func within(sigma Number, format string) string {
	if !sigma.Known() {
		return ""
	}
	return " ± " + sigma.as(format)
}

func count(n uint64) string { return fmt.Sprint(n) }

func span(seconds Number) string { return (time.Duration(seconds) * time.Second).String() }
