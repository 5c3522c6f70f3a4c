package sim

import (
	"cmp"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
)

// Timing is when a sensor reports.
type Timing struct {
	RateHz float64 // zero: there is no such sensor
	DelayS float64 // from when a reading is complete to its arrival
}

// readingPhaseS, times a kind's number from one, keeps its readings off all others.
const readingPhaseS = 0.0013

func (s *Scenario) timings() [sensor.Kinds]Timing {
	return [...]Timing{
		sensor.DVL: s.DVL.Timing, sensor.Depth: s.Depth.Timing, sensor.Baro: s.Baro.Timing, sensor.Heading: s.Heading.Timing,
		sensor.LBL: s.LBL.Timing, sensor.Attitude: s.Attitude.Timing, sensor.Pose: s.Pose.Timing,
	}
}

// rig returns what the owner declares.
func (s *Scenario) rig() sensor.Rig {
	return sensor.Rig{DVL: s.DVL.Rig, Depth: s.Depth.Rig, Heading: s.Heading.Rig, LBL: s.LBL.Rig, Attitude: s.Attitude.Rig, Pose: s.poseRig()}
}

func (s *Scenario) checkSensors() error {
	err := within("the magnetometer's rate", s.IMU.Mag.RateHz, 0, maxRateHz, "Hz")
	for kind, t := range s.timings() {
		name := sensor.Kind(kind).String()
		err = cmp.Or(err, within("the rate of "+name, t.RateHz, 0, maxRateHz, "Hz"), within("the delay of "+name, t.DelayS, 0, maxDelayS, "s"))
	}
	if s.LBL.RateHz > 0 {
		err = cmp.Or(err, within("the speed of sound", s.LBL.soundMPerS(), 100, 1e4, "m/s"))
	}
	return err
}

// probe is what a sensor has to make a reading from.
type probe struct {
	t       float64
	now     state
	motion  *motion
	noise   random
	reading sensor.Reading
}

// set gives a column a value with white noise.
func (p *probe) set(column int, value, sigma float64) {
	p.reading.Set(column, value+sigma*p.noise.NormFloat64())
}

func (p *probe) setVec(first int, v geo.Vec3, sigma float64) {
	for i, x := range v.Array() {
		p.set(first+i, x, sigma)
	}
}

func (p *probe) setAngles(first int, e geo.Euler, tiltSigmaRad, yawSigmaRad float64) {
	noise := p.noise.vec(geo.Vec3{X: tiltSigmaRad, Y: tiltSigmaRad, Z: yawSigmaRad})
	for i, rad := range noise.Add(geo.Vec3{X: e.RollRad, Y: e.PitchRad, Z: e.YawRad}).Array() {
		p.reading.Set(first+i, geo.WrapAngle(rad))
	}
}

// readingSource makes the readings of one sensor, or the replies of one transponder.
type readingSource struct {
	scenario *Scenario
	kind     sensor.Kind
	timing   Timing
	measure  func(*probe)
	probe    probe
	arrived  time.Duration
	count    int64
}

func newReadingSources(s *Scenario) (sources []source) {
	add := func(kind sensor.Kind, unit int, measure func(*probe)) {
		if timing := s.timings()[kind]; timing.RateHz > 0 {
			noise := newRandom(s.Seed, streamReadings*stream(kind+1)+stream(unit))
			sources = append(sources, &readingSource{scenario: s, kind: kind, timing: timing, measure: measure, probe: probe{motion: newMotion(s), noise: noise}})
		}
	}
	add(sensor.DVL, 0, s.DVL.measure)
	add(sensor.Depth, 0, func(p *probe) { s.Depth.measure(p, s.SurfaceM) })
	add(sensor.Baro, 0, func(p *probe) { s.Baro.measure(p, s.SurfaceM) })
	add(sensor.Heading, 0, s.Heading.measure)
	for i, beacon := range s.LBL.Rig.Transponders {
		add(sensor.LBL, i, func(p *probe) { s.LBL.measure(p, beacon, s.Faults) })
	}
	add(sensor.Attitude, 0, s.Attitude.measure)
	add(sensor.Pose, 0, newTracker(s).measure)
	return sources
}

func (src *readingSource) next(a *arrival) bool {
	s, p := src.scenario, &src.probe
	at := stamp(readingPhaseS*float64(src.kind+1) + float64(src.count)/src.timing.RateHz)
	if at > stamp(s.DurationS) {
		return false
	}
	src.count++
	p.t, p.now = at.Seconds(), p.motion.at(at.Seconds())
	p.reading = sensor.Reading{Time: s.Start.Add(at), Kind: src.kind}
	src.measure(p)
	*a = arrival{measured: at, event: engine.Event{Kind: engine.KindReading, Reading: p.reading}}
	src.arrived = max(src.arrived, at+stamp(src.timing.DelayS)+ceilStamp(p.reading.Due().Sub(p.reading.Time)))
	a.arrived = src.arrived
	return true
}
