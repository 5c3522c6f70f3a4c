package rtcm

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

// legacyWrapCycles is the step by which a base keeps the phase of 1004 within its field.
const legacyWrapCycles = 1500

// Some firmware of the ZED-F9P sends range rates with the wrong sign. Each signal whose Doppler
// is clear of zero votes on that, by the way in which its phase moved. The tally is large enough
// to outlast a step of the clock, which moves every phase.
const clearDopplerHz, maxVotes = 200, 2 * gnss.MaxObservations

type channel struct {
	sat    gnss.Sat
	signal gnss.Signal
}

// span bounds the time for which a receiver has tracked a carrier without a break.
type span struct{ least, most time.Duration }

// lock is a channel at the last epoch that had its phase.
type lock struct {
	at         clock.Time
	cycles     float64
	least      time.Duration
	legacy     bool
	leadCycles float64 // of the phase over the code, in 1004
}

// follow marks a slip where the lock time has fallen, or does not reach back to the last phase.
// It does not demand that the time grow, since some receivers stop counting early.
func (d *Decoder) follow(m *measured, t clock.Time, legacy bool) {
	if m.PhaseCycles == 0 {
		return
	}
	key := channel{m.Sat, m.Signal}
	last, known := d.locks[key]
	m.Slipped = !known || legacy != last.legacy || t < last.at || m.locked.least < last.least || m.locked.most <= t.Sub(last.at)
	now := lock{at: t, cycles: m.PhaseCycles, least: m.locked.least, legacy: legacy}
	if legacy {
		now.leadCycles = m.PhaseCycles - m.codeM/wavelengthM(m.Sat.System, m.Signal)
		if !m.Slipped {
			wraps := legacyWrapCycles * math.Round((last.leadCycles-now.leadCycles)/legacyWrapCycles)
			m.PhaseCycles, now.leadCycles = m.PhaseCycles+wraps, now.leadCycles+wraps
		}
	}
	if !m.Slipped && math.Abs(m.DopplerHz) > clearDopplerHz {
		vote := int(math.Copysign(1, m.DopplerHz*(m.PhaseCycles-last.cycles)))
		d.reversed = max(-maxVotes, min(d.reversed+vote, maxVotes))
	}
	d.locks[key] = now
}

func wavelengthM(system gnss.System, signal gnss.Signal) float64 {
	return gnss.LightMPerS / system.FrequencyHz(signal.Band)
}

// lockScale is a table from an indicator to the least lock time that it stands for.
type lockScale struct {
	top   int // stands for any longer time too
	least func(indicator int) time.Duration
}

func (s lockScale) span(indicator int) span {
	if indicator >= s.top {
		return span{s.least(s.top), math.MaxInt64}
	}
	return span{s.least(indicator), s.least(indicator + 1)}
}

var (
	// coarseLock is DF402, which doubles from 32 ms.
	coarseLock = lockScale{15, func(i int) time.Duration { return time.Duration(min(i, 1)) * 16 * time.Millisecond << i }}

	// fineLock is DF407, whose step doubles after every 32 from 64 on.
	fineLock = lockScale{704, func(i int) time.Duration {
		doublings := max(i/32-1, 0)
		return time.Duration(i-32*doublings) * time.Millisecond << doublings
	}}

	// legacyLock is DF013, whose step doubles after every 24.
	legacyLock = lockScale{127, func(i int) time.Duration {
		return min(time.Duration((i%24+24)<<(i/24)-24), 937) * time.Second
	}}
)
