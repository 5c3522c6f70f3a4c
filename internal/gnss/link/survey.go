package link

import (
	"context"
	"log/slog"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

// surveyFor is how long a survey listens once it has the baud rate: two epochs at 1 Hz,
// and part of a third.
const surveyFor = 2500 * time.Millisecond

// Report is what a survey found.
type Report struct {
	Baud     int            // zero: no frame at any rate
	Version  ubx.MonVer     // zero: it did not answer, or was not asked
	Messages map[string]int // how many of each came, by names such as "NAV-PVT" and "GGA"
	Epochs   int
	RateHz   float64  // of the epochs; zero with fewer than two
	Fix      gnss.Fix // the last, if Epochs > 0
	Dated    bool     // its time is GPS time

	BytesPerS  float64
	Load       float64 // the share of the baud rate in use; zero where that is no limit, as on USB
	NeededBaud int     // if the line is too full, the rate that would do

	Facts    map[string]string // by FactPort, FactJamming and the like
	Warnings []string          // each with what to do
}

// Survey opens a port and reports on the receiver there, without changing its set-up. It
// sends polls, or nothing if s.Configure is false. It takes 3 s as a rule, and 14 s if no
// baud rate fits. With an error comes what was found until then.
func Survey(ctx context.Context, open func(Settings) (Port, error), s Settings) (Report, error) {
	port, err := open(s)
	if err != nil {
		return Report{}, err
	}
	defer port.Close()
	return survey(ctx, port, s, clock.Now)
}

func survey(ctx context.Context, port Port, s Settings, now func() clock.Mono) (Report, error) {
	v := &surveyor{Report: Report{Messages: map[string]int{}, Facts: map[string]string{}}}
	l := New(s, port, v, now())
	l.askOnly = true
	decoder := receiver.Decoder{Tap: func(f *scan.Frame) {
		v.Messages[frameName(f)]++
		l.Frame(f)
	}}
	buf := make([]byte, 4096)
	for !v.done(l) {
		if err := ctx.Err(); err != nil {
			return v.finish(l), err
		}
		n, err := port.Read(buf, TickInterval)
		if err != nil {
			return v.finish(l), err
		}
		at := now()
		decoder.Push(buf[:n], at, v.epoch)
		l.Tick(n, at)
		v.count(l, n)
	}
	return v.finish(l), nil
}

func frameName(f *scan.Frame) string {
	switch f.Protocol {
	case scan.UBX:
		id, _ := ubx.Split(f.Data)
		return id.String()
	case scan.NMEA:
		if f.Data[1] == 'P' {
			return string(f.Data[1:5]) // a maker's own
		}
		return string(f.Data[3:6])
	default:
		return "RTCM3"
	}
}

// surveyor is the Listener that fills a Report.
type surveyor struct {
	Report
	first clock.Time // of the epochs
	since clock.Mono // when the baud rate was found
	bytes int
}

func (v *surveyor) Note(level slog.Level, text string) {
	if level >= slog.LevelWarn {
		v.Warnings = append(v.Warnings, text)
	}
}

func (v *surveyor) Fact(key, value string) { v.Facts[key] = value }

func (v *surveyor) PulseTime(clock.Time, clock.Mono) {}

func (v *surveyor) epoch(e receiver.Epoch) {
	if v.Epochs++; v.Epochs == 1 {
		v.first = e.Fix.Time
	}
	v.Fix, v.Dated = e.Fix, e.Dating.IsGPSTime()
}

// count leaves out the read that ended the search, which may hold a backlog.
func (v *surveyor) count(l *Link, bytes int) {
	switch {
	case v.Baud != 0:
		v.bytes += bytes
	case !l.search.active:
		v.Baud, v.since = l.baud, l.now
	}
}

func (v *surveyor) done(l *Link) bool {
	if v.Baud == 0 {
		return l.search.step >= len(l.search.bauds)
	}
	return l.now.Sub(v.since) >= surveyFor && l.pending == nil
}

func (v *surveyor) finish(l *Link) Report {
	v.Version = l.setUp.version
	if span := v.Fix.Time.SecondsSince(v.first); span > 0 {
		v.RateHz = float64(v.Epochs-1) / span
	}
	if v.Baud == 0 || l.now == v.since {
		return v.Report
	}
	v.BytesPerS = float64(v.bytes) / l.now.Sub(v.since).Seconds()
	if share := v.BytesPerS * bitsPerByte / float64(v.Baud); l.limitedByBaud() && share < impossibleLoad {
		if v.Load = share; share > fullLoad {
			v.NeededBaud = min(baudFor(v.BytesPerS), uartBauds[len(uartBauds)-1])
		}
	}
	return v.Report
}
