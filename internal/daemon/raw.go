package daemon

import (
	"fmt"
	"log/slog"
	"sync/atomic"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/rtcm"
	"navd/internal/gnss/scan"
	"navd/internal/saved"
	"navd/internal/solver"
)

const (
	factRaw  = "raw data"
	factBase = "base data"

	// aloneEpochs of raw data with no report of the receiver's own show that it makes none.
	aloneEpochs = 3

	// Raw data is missed when so many fixes have come with none, which is after a set-up has ended.
	missedAfterFixes = 50
)

// rawFeed works the solver for a ReceiverFeed, on its goroutine.
type rawFeed struct {
	solver *solver.Solver
	tight  bool
	base   <-chan scan.Frame
	orbits *atomic.Pointer[saved.Orbits]

	rover       receiver.RawDecoder
	roverStats  receiver.RawStats // as last told
	station     rtcm.Decoder
	baseCounts  rtcm.Counts // likewise
	hasNewOrbit bool

	feed       *Feed
	hasReports bool       // the receiver sends epochs of its own, dated or not
	inUse      bool       // raw data, and not the fixes
	fixes      uint64     // with a position, that the engine has had
	arrival    clock.Mono // of the frame in hand
	near       clock.Time // the receiver's last GPS time; zero before that is known
}

// newRawFeed returns one whose solver starts from the saved orbits, which may be nil.
func (d *Daemon) newRawFeed(s config.Settings, loaded *saved.Orbits) *rawFeed {
	r := &rawFeed{
		solver: solver.New(solver.Config{Systems: s.GNSS.Systems, BaseECEF: s.Base.ECEF, Tight: s.GNSS.Tight}),
		tight:  s.GNSS.Tight, base: d.base, orbits: &d.orbits,
	}
	if loaded == nil {
		return r
	}
	for i := range loaded.Ephemerides {
		r.solver.Ephemeris(&loaded.Ephemerides[i])
	}
	if loaded.Ionosphere != (gnss.Klobuchar{}) {
		r.solver.Ionosphere(loaded.Ionosphere)
	}
	return r
}

// frame takes each of the receiver's. Any RTCM among them is its own output, and no base.
func (r *rawFeed) frame(f *scan.Frame, own receiver.Stats) {
	r.arrival, r.hasReports = f.LastRead, own.Epochs+own.Undated > 0
	r.rover.Frame(f, r)
}

// Raw implements gnss.Sink, for the receiver.
func (r *rawFeed) Raw(given *gnss.Raw) {
	raw := *given
	raw.Time = unrolled(raw.Time)
	r.near = raw.Time
	in := Input{Basis: BasisReceiver, Arrival: r.arrival, Made: r.arrival}
	var usable bool
	switch in.Event, usable = r.solver.Rover(&raw); {
	case usable:
		if !r.inUse {
			r.inUse = true
			r.feed.Note(slog.LevelInfo, "tight coupling: using the receiver's raw data")
		}
		r.feed.Put(&in)
	case !r.hasReports && len(raw.Observations) > 0 && r.rover.Stats().Epochs > aloneEpochs:
		in.Event = engine.Event{Kind: engine.KindFix, Fix: gnss.Fix{Time: raw.Time}}
		r.feed.withhold(&in)
	}
}

// Ephemeris implements gnss.Sink.
func (r *rawFeed) Ephemeris(given *gnss.Ephemeris) {
	e := *given
	e.Toe, e.Toc = unrolled(e.Toe), unrolled(e.Toc)
	r.solver.Ephemeris(&e)
	r.hasNewOrbit = true
}

// Ionosphere implements gnss.Sink.
func (r *rawFeed) Ionosphere(k gnss.Klobuchar) {
	r.solver.Ionosphere(k)
	r.hasNewOrbit = true
}

// unrolled mends a missed week rollover, as the decoder does for the same receiver's fixes.
func unrolled(t clock.Time) clock.Time {
	if t.UTC().Year() < receiver.OldBefore {
		return t.Add(receiver.Rollover)
	}
	return t
}

// baseSink takes ephemerides as a rawFeed does, and observations as the base's.
type baseSink struct{ *rawFeed }

func (b baseSink) Raw(raw *gnss.Raw) { b.solver.Base(raw) }

// takeBase decodes the base's frames that wait, once the week is known.
func (r *rawFeed) takeBase() {
	for r.near != 0 {
		select {
		case f := <-r.base:
			r.station.Frame(&f, r.near, baseSink{r})
		default:
			return
		}
	}
}

// fix hands over the receiver's own epoch. If raw data stands for it, it only sets the clock.
func (r *rawFeed) fix(in *Input) {
	if in.Basis == BasisReceiver {
		r.near = in.Event.Fix.Time
	}
	if r.solver.Fix(&in.Event.Fix) {
		r.explain(&in.Event.Fix)
		r.feed.Put(in)
	} else if in.Basis == BasisReceiver {
		r.feed.withhold(in)
	}
}

// explain says why the engine gets a fix in tight coupling. The solver names missing ephemerides.
func (r *rawFeed) explain(fix *gnss.Fix) {
	if !r.tight || fix.Quality == gnss.None {
		return
	}
	switch r.fixes++; {
	case r.inUse:
		r.inUse = false
		r.feed.Note(slog.LevelWarn, "raw data has stopped, or has too few satellites: using the receiver's fixes until it is back")
	case r.fixes == missedAfterFixes && r.rover.Stats().Epochs == 0:
		r.feed.Note(slog.LevelWarn, "no raw data has come, so navd uses the receiver's fixes: tight coupling needs RXM-RAWX and RXM-SFRBX from a u-blox receiver")
	}
}

// withhold gives an epoch to the clock alone. It is not counted, so the source's rate stays that of its epochs.
func (f *Feed) withhold(in *Input) {
	in.Withheld = true
	f.inputs.Push(in)
}

// tell passes on what has changed since the last call.
func (r *rawFeed) tell() {
	r.solver.Findings(func(f solver.Finding) {
		level := slog.LevelWarn
		if f.Cleared {
			level = slog.LevelInfo
		}
		r.feed.Note(level, f.Text)
	})
	if r.hasNewOrbit {
		ephemerides, ionosphere := r.solver.Orbits()
		r.orbits.Store(&saved.Orbits{Ephemerides: ephemerides, Ionosphere: ionosphere})
		r.hasNewOrbit = false
	}
	if s := r.rover.Stats(); s != r.roverStats {
		if n := s.Malformed - r.roverStats.Malformed; n > 0 {
			r.feed.Skip(n, errMalformed)
		}
		r.roverStats = s
		r.feed.Fact(factRaw, fmt.Sprintf("%d epochs (%d other signals and %d damaged subframes skipped)", s.Epochs, s.SkippedSignals, s.Corrupt))
	}
	if c := r.station.Counts(); c != r.baseCounts {
		if c.Malformed != r.baseCounts.Malformed {
			r.feed.Count("malformed messages of the base skipped", c.Malformed, "check that the base sends RTCM 3")
		}
		r.baseCounts = c
		r.feed.Fact(factBase, fmt.Sprintf("%d epochs (%d other signals and %d other messages skipped)", c.Epochs, c.SkippedSignals, c.Skipped))
	}
}
