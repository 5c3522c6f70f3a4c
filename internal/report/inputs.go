package report

import (
	"navd/internal/aid"
	"navd/internal/checkup"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
)

// pollS is how often the filter's status is read: as often as a fast receiver gives fixes.
const pollS = 0.045

// leastNIS is the floor of the innovations' charts, where the large ones are what matters.
const leastNIS = 0.01

// startUpS is the time in which the filter drops, as late, what was measured before it began.
const startUpS = 2.0

// aidHistory is what became of one aid's measurements.
type aidHistory struct {
	nis            series
	rejected, late spells
	early          uint64 // of the count of late ones, those at the start
}

// inputs is what only a replay shows.
type inputs struct {
	config   engine.Config
	ask      func() engine.Status
	status   engine.Status // as last read
	polledS  float64
	timeline uint32

	checkup *checkup.Observer
	setUpS  []float64 // when each of its findings was made

	imu, wheel           cadence
	readings             [sensor.Kinds]cadence
	accel, gyro          spectrum
	flat                 flatTop
	fixDelay             series
	aidedSigmaM          bucket // of the position, while it is aided
	worstDelayS          float64
	aids                 [len(engine.Status{}.Aids)]aidHistory
	clips, bad, remounts spells
	accelBias, gyroBias  [3]series
	antennaError         [3]series
	imuLate              series
	offset, wrongLever   since
}

// since is the time from which something has been so without a break.
type since struct {
	holds bool
	atS   float64
}

func (s *since) set(holds bool, atS float64) {
	if holds != s.holds {
		*s = since{holds, atS}
	}
}

// Begin starts a replay.
func (c *Collector) Begin(cfg engine.Config, status func() engine.Status) {
	c.inputs = &inputs{config: cfg, ask: status, checkup: checkup.New(cfg)}
}

// Input takes in an event that the engine has seen.
func (c *Collector) Input(ev *engine.Event) {
	in := c.inputs
	if in.checkup.Observe(ev) {
		for found := in.checkup.Findings(); len(in.setUpS) < len(found.List()); {
			in.setUpS = append(in.setUpS, c.nowS)
		}
	}
	if ev.Timeline != in.timeline {
		in.timeline, c.rescaled = ev.Timeline, true
	}
	if c.rows == 0 || c.rescaled { // there is no time to count from
		return
	}
	switch atS := ev.Time().SecondsSince(c.origin); ev.Kind {
	case engine.KindIMU:
		if ev.IMU.Check() == nil {
			hole := in.imu.tick(atS, leastIMUHoleS)
			in.flat.add(atS, ev.IMU.AccelMPerS2)
			in.accel.add(atS, in.config.Axes.ToBody(ev.IMU.AccelMPerS2), hole)
			in.gyro.add(atS, in.config.Axes.ToBody(ev.IMU.GyroRadPerS), hole)
		}
	case engine.KindWheel:
		in.wheel.tick(atS, leastSensorGapS)
	case engine.KindReading:
		in.readings[ev.Reading.Kind].tick(atS, leastSensorGapS)
	case engine.KindFix, engine.KindRanges:
		delayS := max(c.nowS-atS, 0)
		in.fixDelay.add(c.nowS, delayS)
		in.worstDelayS = max(in.worstDelayS, delayS)
	}
	if c.nowS-in.polledS >= pollS {
		if c.last.Mode == engine.ModeAided {
			in.aidedSigmaM = in.aidedSigmaM.merged(bucket{sum: c.last.PositionSigma.Vec().Norm(), count: 1})
		}
		in.poll(c.nowS)
	}
}

func judged(s *aid.Status) uint64 { return s.Accepted + s.Deweighted + s.Rejected + s.Resets }

// poll notes what has changed in the filter's status.
func (in *inputs) poll(atS float64) {
	now, before := in.ask(), &in.status
	markIf := func(grew bool, s *spells) {
		if grew {
			s.mark(atS, atS, 0)
		}
	}
	for i := range now.Aids {
		a, b, h := &now.Aids[i], &before.Aids[i], &in.aids[i]
		if judged(a) > judged(b) {
			h.nis.add(atS, max(a.NIS, leastNIS))
		}
		markIf(a.Rejected > b.Rejected, &h.rejected)
		if atS < startUpS {
			h.early = a.Late
		}
		markIf(a.Late > max(b.Late, h.early), &h.late)
	}
	markIf(now.Clipped > before.Clipped, &in.clips)
	markIf(now.BadSamples+now.BadFixes > before.BadSamples+before.BadFixes, &in.bad)
	markIf(now.Remounts > before.Remounts, &in.remounts)

	learned := &now.Calibration
	add := func(s *series, e aid.Estimate, unit float64) {
		if e.Sigma > 0 {
			s.add(atS, e.Value/unit)
		}
	}
	for axis := range 3 {
		add(&in.accelBias[axis], learned.AccelBias[axis], 1)
		add(&in.gyroBias[axis], learned.GyroBias[axis], geo.Degree)
		add(&in.antennaError[axis], learned.AntennaError[axis], 1)
	}
	add(&in.imuLate, learned.IMULateS, milli)
	in.offset.set(plain(learned.IMULateS, leastOffsetS), atS)
	in.wrongLever.set(in.leverCorrection(learned) != geo.Vec3{}, atS)
	in.status, in.polledS = now, atS
}
