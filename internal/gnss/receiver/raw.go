package receiver

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/navmsg"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

const (
	// The largest cpStdev, in 0.004 cycles, of a phase that is of use. A single-band
	// receiver slips unannounced from far lower values than a multi-band one.
	maxCpStdevSingleBand = 5
	maxCpStdevMultiBand  = 14

	// lostCpStdev is the top of that scale, at which the phase is not being followed.
	lostCpStdev = 15

	// locktimeSlack allows for the coarse steps in which the lock time is counted.
	locktimeSlack = 50 * time.Millisecond

	// Bounds on what can be a measurement, with room for a clock that is seconds off.
	maxRangeM      = 1e10
	maxPhaseCycles = 1e12
	maxDopplerHz   = 1e6

	lastWeek = int(clock.MaxTime/clock.Time(clock.Week)) - 1
)

// RawStats counts what a RawDecoder has met.
type RawStats struct {
	Epochs          uint64 // given to the sink
	Undated         uint64 // epochs left out, since the receiver did not know the week
	SkippedSignals  uint64 // measurements of systems and signals that navd does not use
	SkippedMessages uint64 // subframes and pages of those, or of formats that it does not read
	Corrupt         uint64 // subframes and pages that fail their own check
	Malformed       uint64 // frames with a good checksum, but too short or with an impossible time
}

// RawDecoder turns one receiver's RXM-RAWX and RXM-SFRBX into measurements, ephemerides
// and the ionosphere. The zero value is ready.
type RawDecoder struct {
	rawx      ubx.RxmRawx
	sfrbx     ubx.RxmSfrbx
	raw       gnss.Raw // the latest epoch, whose time also dates the ephemerides
	messages  navmsg.Decoder
	locks     map[ubx.SignalID]lock
	multiBand bool
	stats     RawStats
}

// lock is how a carrier was last seen.
type lock struct {
	at         clock.Time
	held       time.Duration
	subHalfCyc bool
	unbroken   bool // since the last phase that was given
}

// Stats returns the counts so far.
func (d *RawDecoder) Stats() RawStats { return d.stats }

// Frame takes any frame of the stream, as from Decoder.Tap, and gives sink what it completes.
func (d *RawDecoder) Frame(frame *scan.Frame, sink gnss.Sink) {
	if frame.Protocol != scan.UBX {
		return
	}
	id, payload := ubx.Split(frame.Data)
	if id == ubx.IDRxmRawx && !d.takeRawx(payload, sink) || id == ubx.IDRxmSfrbx && !d.takeSfrbx(payload, sink) {
		d.stats.Malformed++
	}
}

// takeSfrbx reports whether the payload was well formed.
func (d *RawDecoder) takeSfrbx(payload []byte, sink gnss.Sink) bool {
	if !d.sfrbx.Decode(payload) {
		return false
	}
	verdict := navmsg.Foreign
	if sat, _, format, ok := d.sfrbx.Identify(); ok {
		verdict = d.messages.Take(sat, format, d.sfrbx.Dwrd, d.raw.Time, sink)
	}
	switch verdict {
	case navmsg.Sound:
	case navmsg.Foreign:
		d.stats.SkippedMessages++
	case navmsg.Corrupt:
		d.stats.Corrupt++
	}
	return true
}

// takeRawx reports whether the payload was well formed.
func (d *RawDecoder) takeRawx(payload []byte, sink gnss.Sink) bool {
	m := &d.rawx
	// The time of week may run a little over either end before the week follows.
	if !m.Decode(payload) || int(m.Week) > lastWeek || !(m.RcvTow > -1 && m.RcvTow < clock.Week.Seconds()+1) {
		return false
	}
	if m.Week == 0 || m.ClkReset {
		clear(d.locks)
	}
	if m.Week == 0 {
		d.stats.Undated++
		return true
	}
	d.raw = gnss.Raw{
		Time:         clock.FromWeek(int(m.Week), time.Duration(math.Round(m.RcvTow*1e9))),
		Observations: d.raw.Observations[:0],
	}
	for _, s := range m.Meas {
		d.multiBand = d.multiBand || s.SigID > 1
	}
	for i := range m.Meas {
		d.observe(&m.Meas[i])
	}
	d.stats.Epochs++
	sink.Raw(&d.raw)
	return true
}

func (d *RawDecoder) observe(s *ubx.RawxMeas) {
	sat, signal, _, ok := s.Identify()
	if !ok {
		d.stats.SkippedSignals++
		return
	}
	o := gnss.Observation{Sat: sat, Signal: signal, CN0DBHz: float64(s.Cno)}
	// Each comparison is one that NaN fails.
	if s.TrkStat&ubx.PrValid != 0 && s.PrMes > 0 && s.PrMes < maxRangeM {
		o.RangeM = s.PrMes
	}
	if hz := float64(s.DoMes); math.Abs(hz) < maxDopplerHz {
		o.DopplerHz = hz
	}
	now := d.follow(s)
	if d.hasPhase(s) {
		o.PhaseCycles = s.CpMes + ubx.PhaseShiftCycles(sat)
		o.Slipped, o.HalfCycle = !now.unbroken, s.TrkStat&ubx.HalfCyc == 0
		now.unbroken = true
	}
	if d.locks == nil {
		d.locks = map[ubx.SignalID]lock{}
	}
	d.locks[s.SignalID] = now
	d.raw.Observations = append(d.raw.Observations, o)
}

func (d *RawDecoder) hasPhase(s *ubx.RawxMeas) bool {
	precise := s.CpStdev <= maxCpStdevSingleBand || d.multiBand && s.CpStdev <= maxCpStdevMultiBand
	// A phase that is not there reads 0, or -0.5 once half a cycle is taken from it.
	return s.TrkStat&ubx.CpValid != 0 && precise && s.CpMes != 0 && s.CpMes != -0.5 && math.Abs(s.CpMes) < maxPhaseCycles
}

// follow returns a carrier's new state. A slip at an epoch without a phase is kept for the
// next that has one, and a lock younger than a gap in the data began within that gap.
func (d *RawDecoder) follow(s *ubx.RawxMeas) lock {
	before := d.locks[s.SignalID]
	now := lock{at: d.raw.Time, held: time.Duration(s.Locktime) * time.Millisecond, subHalfCyc: s.TrkStat&ubx.SubHalfCyc != 0}
	gap := now.at.Sub(before.at)
	held := now.held > 0 && now.held >= before.held && gap >= 0 && now.held+locktimeSlack >= gap
	now.unbroken = before.unbroken && held && now.subHalfCyc == before.subHalfCyc && s.CpStdev < lostCpStdev
	return now
}
