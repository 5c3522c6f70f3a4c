package daemon

import (
	"fmt"
	"time"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/status"
	"navd/internal/version"
)

// Report implements web.Source.
func (m *monitor) Report() status.Report {
	m.mu.Lock()
	defer m.mu.Unlock()
	s, old := m.look(), m.recent.At(0)
	r := status.Report{
		Format: status.Format, Version: version.String(), UptimeS: status.Number(m.uptimeS(s.at)),
		MaxSigmaM: status.Number(m.maxSigmaM), Solution: m.solution(&s, old), Sensors: m.sensors(&s, old),
		Aids: m.aids(&s), Learned: []status.Value{}, Clock: clockOf(&s.Status), Satellites: satellites(&s),
		Outputs: outputs(&s, old), Counters: dropped(&s.Status), Events: m.events.List(), Coupling: coupling(&s),
	}
	if fix, at := s.lastFix(); fix != nil {
		r.Fix = status.FixOf(fix, s.at.Sub(at).Seconds())
	}
	if s.Row.Known&(engine.KnownTilt|engine.KnownYaw) != 0 {
		r.Learned = status.LearnedOf(&s.Filter, s.Vehicle)
	}
	r.Gyrocompass = s.Filter.North.String()
	r.Judge(s.Row.Waiting.Advice())
	return r
}

// rateHz takes the span between two of the counted things where it can, since any other
// span makes a slow rate flicker.
func (m *monitor) rateHz(count uint64, from, to clock.Mono) status.Number {
	if span := to.Sub(max(from, m.began)); span > 0 {
		return status.Number(float64(count) / span.Seconds())
	}
	return 0
}

func (m *monitor) solution(s, old *moment) status.Solution {
	out := status.SolutionOf(&s.Row.Solution)
	out.Rows, out.RateHz = s.Rows, m.rateHz(s.Rows-old.Rows, old.Row.Mono, s.Row.Mono)
	out.RowAgeS = status.If(s.Rows > 0, max(0, s.at.Sub(s.Row.Mono).Seconds()))
	out.TimeS = status.If(s.Rows > 0 && !s.Row.TimeUnknown, s.Row.Time.SecondsSince(0))
	return out
}

func (m *monitor) sensors(s, old *moment) []status.Sensor {
	list, names := []status.Sensor{}, uniqueNames{}
	for i, source := range s.Sources {
		before := &old.Sources[i]
		sensor := status.Sensor{
			Name: names.take(source.Name), AgeS: status.If(source.Inputs > 0, max(0, s.at.Sub(source.LastInputAt).Seconds())),
			Inputs: source.Inputs, Bad: source.Bad, LastBad: errorText(source.LastBad), Faults: source.Faults,
			Facts: []status.Fact{}, Counters: []status.Counter{},
		}
		quiet := s.at.Sub(max(source.LastInputAt, m.began)) >= silentAfter
		switch {
		case source.Down:
			sensor.State, sensor.Problem = status.SensorDown, errorText(source.LastFault)
		case quiet && source.IfSilent != "":
			sensor.State, sensor.Problem = status.SensorSilent, source.IfSilent
			if source.Bad > before.Bad {
				sensor.Problem = "all that it sends is skipped: " + sensor.LastBad
			}
		case quiet || source.Inputs == 0:
			sensor.State = status.SensorIdle
		default:
			sensor.State, sensor.RateHz = status.SensorOK, m.rateHz(source.Inputs-before.Inputs, before.LastInputAt, source.LastInputAt)
		}
		for _, f := range source.Facts {
			sensor.Facts = append(sensor.Facts, status.Fact{Name: f.Key, Value: f.Value})
		}
		sensor.Facts = append(sensor.Facts, readingFacts(&source)...)
		for _, c := range source.Counts {
			sensor.Counters = append(sensor.Counters, status.Counter(c))
		}
		list = append(list, sensor)
	}
	return list
}

func used(a *aid.Status) uint64   { return a.Accepted + a.Deweighted + a.Resets }
func judged(a *aid.Status) uint64 { return used(a) + a.Rejected }

// aids dates each by the host's clock, which runs on when the inputs stop or change their scale.
func (m *monitor) aids(s *moment) []status.Aid {
	list := []status.Aid{}
	for i, a := range s.Filter.Aids {
		if a.Name == "" { // the filter has had no event yet
			continue
		}
		usedAt := m.usedAt[i]
		if used(&a) != used(&m.last().Filter.Aids[i]) {
			usedAt = s.at
		}
		list = append(list, status.Aid{
			Name: a.Name, Accepted: a.Accepted, Deweighted: a.Deweighted, Rejected: a.Rejected, Resets: a.Resets, Late: a.Late,
			AgeS: status.If(usedAt != 0, s.at.Sub(usedAt).Seconds()), NIS: status.If(judged(&a) > 0, a.NIS),
		})
	}
	return list
}

func clockOf(s *Status) status.Clock {
	known := s.Clock.Source != clock.SourceNone
	c := status.Clock{
		Source: s.Clock.Source.String(), DriftPPM: status.If(known, s.Clock.DriftPPM),
		JitterS: status.If(known, s.Clock.Jitter.Seconds()), DelayS: status.If(s.Clock.Delay != 0, s.Clock.Delay.Seconds()),
	}
	for _, source := range s.Sources {
		if source.Receiver && source.LastFixAt != 0 && s.Rows > 0 && !s.Row.TimeUnknown {
			c.UTC = s.Row.Time.UTC().Format(time.RFC3339)
		}
	}
	return c
}

func outputs(s, old *moment) []status.Output {
	list, names := []status.Output{}, uniqueNames{}
	for i, sink := range s.Sinks {
		before := &old.Sinks[i]
		list = append(list, status.Output{
			Name: names.take(sink.Name), RateHz: status.Number(max(0, float64(sink.Sent)-float64(before.Sent)) / s.at.Sub(old.at).Seconds()),
			Sent: sink.Sent, Lost: sink.Lost, Losing: sink.Lost > before.Lost || sink.Sent == 0 && sink.LastLoss != nil, LastLoss: errorText(sink.LastLoss),
		})
	}
	return list
}

func dropped(s *Status) []status.Counter {
	var last Refusal
	for _, refusal := range s.Refused {
		if refusal.Count > 0 && refusal.row.arrival >= last.row.arrival {
			last = refusal
		}
	}
	refused := status.Counter{Name: "inputs skipped for their time", Total: s.Refused.Total()}
	if refused.Total > 0 {
		refused.Advice = last.String()
	}
	return []status.Counter{
		refused,
		{Name: "inputs out of range or order", Total: s.Filter.BadSamples + s.Filter.BadFixes},
		{Name: "gaps in the IMU's samples", Total: s.Filter.Holes},
		{Name: "inputs lost to a full ring", Total: s.Overflow + s.Unfused, Advice: overloadAdvice},
	}
}

// uniqueNames tells apart records of one name, such as two streams to one address.
type uniqueNames map[string]int

func (u uniqueNames) take(name string) string {
	if u[name]++; u[name] > 1 {
		return fmt.Sprintf("%s #%d", name, u[name])
	}
	return name
}

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
