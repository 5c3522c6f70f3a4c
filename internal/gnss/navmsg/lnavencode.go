package navmsg

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

// EncodeLNAV returns subframes 1 to 3 of the frame that is on the air at sent. Values
// are rounded to the message's units, which for Toe and Toc is 16 s, and must fit its fields.
func EncodeLNAV(e *gnss.Ephemeris, sent clock.Time) (subframes [3][lnavWords]uint32) {
	week, _ := sent.Week()
	issue := uint32(e.Issue)
	m := lnav{draft: &draft{Ephemeris: *e, week: uint32(week)}, issues: [3]uint32{issue, issue, issue}}
	_, m.toe = e.Toe.Week()
	_, m.toc = e.Toc.Week()
	for int(m.ura) < len(uraM)-1 && uraM[m.ura] < e.AccuracyM {
		m.ura++
	}
	if e.FitHours > shortFitHours(e.Sat.System) {
		m.longFit = 1
	}
	for i := range subframes {
		c := beginSubframe(i+1, sent)
		m.layout(i+1, &c)
		subframes[i] = addParity(c.bits)
	}
	return subframes
}

// EncodeKlobuchar returns the page of subframe 4 that has the ionosphere.
func EncodeKlobuchar(k gnss.Klobuchar, sent clock.Time) [lnavWords]uint32 {
	c := beginSubframe(4, sent)
	c.put(ionospherePage, 8)
	klobucharLayout(&k, &c)
	return addParity(c.bits)
}

func beginSubframe(number int, sent clock.Time) cursor {
	_, timeOfWeek := sent.Week()
	next := timeOfWeek.Truncate(5*lnavPeriod) + time.Duration(number)*lnavPeriod
	b := new(bits)
	b.put(lnavPreamble<<16, 24)
	b.put(uint32(next/lnavPeriod)<<7|uint32(number)<<2, 24)
	return cursor{bits: b, writing: true}
}

func addParity(subframe *bits) (words [lnavWords]uint32) {
	var before uint32
	for i := range words {
		data := subframe.get(24*i, 24)
		// Words 2 and 10 have two spare bits, chosen so that the next word starts afresh.
		for (i == 1 || i == 9) && parity(data, before)&3 != 0 {
			data++
		}
		words[i] = data<<6 | parity(data, before)
		before = words[i]
	}
	return words
}
