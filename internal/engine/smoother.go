package engine

import (
	"slices"
	"sort"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// Smoother is an Engine whose rows use later data too. It is for replay: it allocates, and its
// data grows by about 60 MB for each hour at 200 Hz. The rest goes to its store.
type Smoother struct {
	*Engine
	cfg      Config
	tracer   tracer
	reckoned reckonTracer // in its place, with no IMU
	timeline uint32
	runs     []*stretch
}

// stretch is an unbroken run of IMU samples, or with no IMU a timeline, with the rows that were
// kept until the next.
type stretch struct {
	samples []meanReading
	rows    []rowNote
	others  []Solution // rows that do not rest on the IMU, in their order
	knots   []knot

	rolls       []heldRoll
	reckonKnots []reckonKnot
}

// rowNote is what a smoothed row keeps of the forward one.
type rowNote struct {
	time       clock.Time
	ageS       float32
	known      Known
	mode       Mode
	fix        gnss.Quality
	satellites uint8
	other      bool
}

// NewSmoother returns a smoother that has seen no event.
func NewSmoother(cfg Config, store ekf.Store) *Smoother {
	s := &Smoother{Engine: New(cfg), cfg: cfg, tracer: tracer{smoother: ekf.NewSmoother(store)}, runs: []*stretch{{}}}
	if s.filter.estimator.tracer = &s.tracer; cfg.NoIMU {
		s.reckoned.smoother, s.filter.noIMU.reckoner.tracer = s.tracer.smoother, &s.reckoned
	}
	return s
}

// Step is Engine.Step. The row that it returns is the forward one.
func (s *Smoother) Step(ev *Event) *Solution {
	if s.cfg.NoIMU {
		return s.reckon(ev)
	}
	feed := &s.filter.feed
	hole := ev.Kind == KindIMU && ev.IMU.Check() == nil && ev.IMU.Time.Sub(feed.newest()) > MaxIMUGap
	if feed.begun && (hole || ev.Timeline != s.timeline) {
		s.catchUp()
		s.runs, s.tracer.run = append(s.runs, &stretch{}), len(s.runs)
	}
	s.timeline = ev.Timeline
	row, run := s.Engine.Step(ev), s.runs[s.tracer.run]
	if n := len(run.samples); ev.Kind == KindIMU && feed.begun && (n == 0 || run.samples[n-1].end < feed.newest()) {
		run.samples = append(run.samples, meanReading{feed.newest(), feed.last.Accel, feed.last.Gyro})
	}
	return row
}

// reckon is Step with no IMU.
func (s *Smoother) reckon(ev *Event) *Solution {
	if ev.Timeline != s.timeline {
		s.catchUp()
		s.runs, s.reckoned.run, s.timeline = append(s.runs, &stretch{}), len(s.runs), ev.Timeline
	}
	row, run, rolls := s.Engine.Step(ev), s.runs[s.reckoned.run], s.loop.wheels.feed.rolls
	if n := len(run.rolls); rolls.Len() > 0 && (n == 0 || run.rolls[n-1].End < rolls.At(rolls.Len()-1).End) {
		run.rolls = append(run.rolls, *rolls.At(rolls.Len() - 1))
	}
	return row
}

// catchUp takes the filter to the newest sample, and ends its chain there.
func (s *Smoother) catchUp() {
	f := s.filter
	if f := f.noIMU; f != nil {
		f.advance(f.feed.newest)
		f.reckoner.trace(true)
		return
	}
	f.readings.lag = 0
	f.work()
	f.advance(f.feed.newest())
	f.estimator.trace(true)
	f.estimator.endChain()
}

// Keep notes a row that is to be given again, smoothed.
func (s *Smoother) Keep(row *Solution) {
	run := s.runs[len(s.runs)-1]
	n := len(run.samples)
	other := n == 0 || row.Time != run.samples[n-1].end || row.Mode == ModeGNSS
	if s.cfg.NoIMU {
		other = !row.Known.Has(KnownYaw)
	}
	if other {
		run.others = append(run.others, *row)
	}
	run.rows = append(run.rows, rowNote{row.Time, float32(row.AgeS), row.Known, row.Mode, row.Fix, row.Satellites, other})
}

// Rows smooths, and gives each row that was kept. It ends the smoother's use.
func (s *Smoother) Rows(each func(*Solution) error) error {
	if s.catchUp(); s.cfg.NoIMU {
		return s.reckonedRows(each)
	}
	knots, err := s.tracer.smooth(&s.cfg)
	if err != nil {
		return err
	}
	for _, k := range slices.Backward(knots) {
		s.runs[k.run].knots = append(s.runs[k.run].knots, k)
	}
	w := weaver{cfg: &s.cfg}
	for _, run := range s.runs {
		run.carryHeadingBack(&s.cfg)
		if err := w.weave(run, each); err != nil {
			return err
		}
	}
	return nil
}

func (s *Smoother) reckonedRows(each func(*Solution) error) error {
	knots, err := s.reckoned.smooth()
	w := newReckonWeaver(&s.cfg)
	for i := 0; i < len(s.runs) && err == nil; i++ {
		n := sort.Search(len(knots), func(k int) bool { return knots[k].run > i })
		s.runs[i].reckonKnots, knots = knots[:n], knots[n:]
		err = w.weave(s.runs[i], each)
	}
	return err
}

// carryHeadingBack gives a heading to the knots from before it was found.
func (r *stretch) carryHeadingBack(cfg *Config) {
	for i := len(r.knots) - 2; i >= 0; i-- {
		if k, later := &r.knots[i], &r.knots[i+1]; !k.known.Has(KnownYaw) && later.known.Has(KnownYaw) {
			k.state.Gyro = later.state.Gyro
			arrived := k.state
			r.integrate(&arrived, r.after(arrived.Time), later.state.Time, &mech.Interval{})
			k.carryHeading(later, &arrived, cfg)
		}
	}
}
