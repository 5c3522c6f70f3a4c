// Package navmsg decodes what satellites broadcast: LNAV of GPS and QZSS, I/NAV and F/NAV of
// Galileo, and D1 and D2 of BeiDou. It knows no receiver's protocol. It also encodes LNAV.
package navmsg

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

// Format is a kind of navigation message, and says how its bits lie in 32-bit words.
type Format uint8

// The formats.
const (
	// LNAV is a subframe: ten words with 24 bits of upright data and 6 of parity at the low end.
	LNAV Format = iota + 1
	// INAV is an even and an odd half of a page, each from the high end of four words.
	INAV
	// FNAV is a page, from the high end of eight words.
	FNAV
	// D1D2 is a subframe of BeiDou: ten words of 30 bits, no longer interleaved. The
	// satellite's number tells which of the two it is.
	D1D2
)

// Verdict is what a message was worth.
type Verdict uint8

// The verdicts.
const (
	Sound   Verdict = iota // though it may have brought nothing new
	Foreign                // not of the stated format
	Corrupt                // it fails its check, or completes an ephemeris that cannot be
)

const (
	// The units of angles and of their rates, in radians: messages count semicircles.
	angleUnit = math.Pi * 0x1p-31
	rateUnit  = math.Pi * 0x1p-43

	// staleAfter is the silence after which a satellite's parts are forgotten. Issue
	// numbers come round again within hours, so old parts could pass for new ones.
	staleAfter = 10 * time.Minute

	// minSqrtA, in √m, is that of an orbit at the Earth's surface.
	minSqrtA = 2525
)

// Decoder gathers the parts of ephemerides. The zero value is ready.
type Decoder struct {
	channels   map[source]*channel
	ionosphere gnss.Klobuchar
}

type source struct {
	sat    gnss.Sat
	format Format
}

// channel is what has come from one source, on any of the signals that carry it.
type channel struct {
	parts parts
	heard clock.Time

	// given has the latest two, since one signal may change to a new issue before another.
	given [2]gnss.Ephemeris
}

// parts holds the latest subframe, word or page of each number, from 1 on.
type parts [11]bits

func (p *parts) have(numbers ...int) bool {
	for _, n := range numbers {
		if p[n].size == 0 {
			return false
		}
	}
	return true
}

func (p *parts) from(number, at int) cursor { return cursor{bits: &p[number], at: at} }

// draft is an ephemeris whose times still lack their week.
type draft struct {
	gnss.Ephemeris
	toe, toc time.Duration
	week     uint32
	sent     time.Duration // into that week
}

// Take decodes one message, and gives sink an ephemeris or an ionosphere that it has not
// had before. A change of health makes an ephemeris new. now need only be right to some
// years, and is zero while the time is unknown.
func (d *Decoder) Take(sat gnss.Sat, format Format, words []uint32, now clock.Time, sink gnss.Sink) Verdict {
	var (
		read     func([]uint32) (bits, int, Verdict)
		assemble func(*parts, *draft) bool
	)
	switch {
	case format == LNAV:
		read, assemble = readLNAV, assembleLNAV
	case format == INAV:
		read, assemble = readINAV, assembleINAV
	case format == FNAV:
		read, assemble = readFNAV, assembleFNAV
	case format == D1D2 && Geostationary(sat):
		read, assemble = readD2, assembleD2
	case format == D1D2:
		read, assemble = readD1, assembleD1
	default:
		return Foreign
	}
	part, number, verdict := read(words)
	if verdict != Sound {
		return verdict
	}
	if format == LNAV && sat.System == gnss.GPS { // the coefficients of QZSS fit only its own region
		if k, ok := readKlobuchar(&part); ok && k != d.ionosphere {
			d.ionosphere = k
			sink.Ionosphere(k)
		}
	}
	if number < 1 || number >= len(parts{}) {
		return Sound
	}
	c := d.channel(source{sat, format}, now)
	c.parts[number] = part
	e := draft{Ephemeris: gnss.Ephemeris{Sat: sat}}
	if !assemble(&c.parts, &e) {
		return Sound
	}
	if e.SqrtA < minSqrtA || max(e.toe, e.toc, e.sent) >= clock.Week {
		c.parts = parts{}
		return Corrupt
	}
	if e.date(now); c.isNew(&e.Ephemeris) {
		sink.Ephemeris(&e.Ephemeris)
	}
	return Sound
}

func (d *Decoder) channel(s source, now clock.Time) *channel {
	if d.channels == nil {
		d.channels = map[source]*channel{}
	}
	c := d.channels[s]
	if c == nil {
		c = new(channel)
		d.channels[s] = c
	}
	if c.heard != 0 && now.Sub(c.heard).Abs() > staleAfter {
		c.parts = parts{}
	}
	c.heard = now
	return c
}

func (c *channel) isNew(e *gnss.Ephemeris) bool {
	for i, old := range c.given {
		if old.Issue == e.Issue && old.Toe == e.Toe {
			c.given[i] = *e
			return old != *e
		}
	}
	c.given = [2]gnss.Ephemeris{*e, c.given[0]}
	return true
}

// calendars has each system's count of weeks.
var calendars = [gnss.Systems]struct {
	firstWeek, rollover int           // in GPS weeks
	behind              time.Duration // GPS time
}{
	gnss.GPS:     {0, 1 << 10, 0},
	gnss.QZSS:    {0, 1 << 10, 0},
	gnss.Galileo: {1024, 1 << 12, 0},
	gnss.BeiDou:  {1356, 1 << 13, 14 * time.Second},
}

// defaultWeek stands in for an unknown time. It puts the weeks of GPS between 2015 and 2034.
const defaultWeek = 1826 + 512

// date sets Toe and Toc. The stated week is that of the broadcast, and near its ends they
// may lie in the next or the last.
func (e *draft) date(now clock.Time) {
	near, _ := now.Week()
	if now == 0 {
		near = defaultWeek
	}
	calendar := calendars[e.Sat.System]
	week := calendar.firstWeek + int(e.week)
	week += max(near-week+calendar.rollover/2, 0) / calendar.rollover * calendar.rollover
	sent := clock.FromWeek(week, e.sent)
	e.Toe, e.Toc = sent.Nearest(e.toe).Add(calendar.behind), sent.Nearest(e.toc).Add(calendar.behind)
}

// uraM is the nominal accuracy for each index of GPS, QZSS and BeiDou.
var uraM = [16]float64{2, 2.8, 4, 5.7, 8, 11.3, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192}

// URAM returns the accuracy in metres for an index of four bits. The last means "use at your own risk".
func URAM(index uint32) float64 { return uraM[index] }
