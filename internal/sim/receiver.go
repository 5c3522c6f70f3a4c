package sim

import (
	"cmp"
	"math"
	"slices"
	"time"

	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// horizonRad is the least elevation at which a satellite is tracked.
	horizonRad = 7 * deg

	// C/N0 rises from the horizon to the zenith, and is lower on the second frequency.
	horizonDBHz, zenithGainDB, secondLossDB, nominalDBHz = 36, 14, 2, 45

	// phaseMultipath is the carrier's multipath over the code's.
	phaseMultipath = 0.005

	// hardwareM bounds a receiver's own delay for each system and band.
	hardwareM = 1.5

	clockStepS = 1e-3
)

// receiver makes the epochs of a rover or a base. They fall on even times of its own clock.
type receiver struct {
	scenario   *Scenario
	satellites []satellite
	antenna    func(t float64) (posECEF, velECEF geo.Vec3)
	isBase     bool

	rateHz, delayS, jitterS, multipathM, driftWalk float64
	noise, jitter                                  random

	count        int64
	due, arrives time.Duration // of the next epoch

	clockM, driftMPerS float64 // without the steps
	hardwareM          [gnss.Systems][2]float64
	channels           []channel  // one for each satellite
	struck             []*channel // for each fault, the satellite that it has taken hold of
}

// channel is what a receiver keeps of one satellite.
type channel struct {
	multipath [2]float64 // in standard deviations
	cycles    [2]float64 // the whole ambiguity
	risen     bool
	heardAt   int64 // the count after the last epoch that had it
}

// sighting is a satellite above the horizon at one epoch.
type sighting struct {
	*channel
	elevationRad float64
	signals      [2]gnss.Observation
	newCycles    [2]float64 // the ambiguity to take if lock is lost
	lostLock     bool
}

func newRover(s *Scenario, satellites []satellite) *receiver {
	motion := newMotion(s)
	r := &receiver{
		antenna: func(t float64) (posECEF, velECEF geo.Vec3) {
			now := motion.at(t)
			return now.point(s.GNSS.AntennaBody)
		},
		rateHz: s.Raw.RateHz, delayS: s.GNSS.DelayS, jitterS: s.GNSS.JitterS, multipathM: s.Raw.MultipathM,
		clockM: s.Raw.ClockS * gnss.LightMPerS, driftMPerS: s.Raw.DriftPPM * 1e-6 * gnss.LightMPerS, driftWalk: s.Raw.DriftWalk,
		count: 1, // with its clock ahead, the first would be before the start
	}
	return r.start(s, satellites, streamRoverNoise)
}

func newBase(s *Scenario, satellites []satellite) *receiver {
	place := s.BaseECEF()
	r := &receiver{
		antenna: func(float64) (posECEF, velECEF geo.Vec3) { return place, geo.Vec3{} },
		isBase:  true, rateHz: s.Raw.Base.RateHz, delayS: s.Raw.Base.DelayS, multipathM: s.Raw.MultipathM / 2,
	}
	return r.start(s, satellites, streamBaseNoise)
}

func (r *receiver) start(s *Scenario, satellites []satellite, noise stream) *receiver {
	r.scenario, r.satellites = s, satellites
	r.noise, r.jitter = newRandom(s.Seed, noise), newRandom(s.Seed, streamRawJitter)
	r.channels, r.struck = make([]channel, len(satellites)), make([]*channel, len(s.Faults))
	for i := range r.hardwareM {
		r.hardwareM[i] = [2]float64{r.noise.between(-hardwareM, hardwareM), r.noise.between(-hardwareM, hardwareM)}
	}
	r.schedule()
	return r
}

func (r *receiver) schedule() {
	if r.rateHz == 0 || float64(r.count)/r.rateHz > r.scenario.DurationS {
		r.arrives = never
		return
	}
	r.due = stamp(float64(r.count) / r.rateHz)
	// A clock that is behind measures after the time that it states.
	r.arrives = max(r.arrives, r.due+stamp(clockStepS+r.delayS+r.jitterS*r.jitter.Float64()))
}

// measure makes the epoch that is due. Faults act on finished signals, so they change no draw.
func (r *receiver) measure() *Epoch {
	kick := r.driftWalk * r.noise.NormFloat64() / math.Sqrt(r.rateHz)
	r.clockM, r.driftMPerS = r.clockM+(r.driftMPerS+kick/2)/r.rateHz, r.driftMPerS+kick
	aheadS := math.Remainder(r.clockM/gnss.LightMPerS, clockStepS)

	e := &Epoch{Raw: gnss.Raw{Time: r.scenario.Start.Add(r.due)}, FromBase: r.isBase}
	if r.isBase {
		e.StationECEF, _ = r.antenna(0)
	}
	for _, s := range r.disturb(r.look(r.due.Seconds()-aheadS, aheadS*gnss.LightMPerS)) {
		if s.lostLock = s.lostLock || s.heardAt != r.count || r.count == 0; s.lostLock {
			s.cycles = s.newCycles
		}
		s.heardAt = r.count + 1
		for band, o := range s.signals {
			o.PhaseCycles, o.Slipped = o.PhaseCycles+s.cycles[band], s.lostLock
			e.Observations = append(e.Observations, o)
		}
	}
	slices.SortStableFunc(e.Observations, func(a, b gnss.Observation) int { return a.Sat.Index() - b.Sat.Index() })
	r.count++
	r.schedule()
	return e
}

// look returns what is above the horizon at the true time t, the highest first.
func (r *receiver) look(t, clockM float64) (sky []sighting) {
	const halfS = 0.05 // of the difference that gives a rate
	pos, vel := r.antenna(t)
	place, toNED := geo.Locate(pos)
	for i := range r.satellites {
		sat, ch := &r.satellites[i], &r.channels[i]
		toward := aboutZ(sat.inertial(t), -spinRadPerS*t).Sub(pos).Unit()
		s := sighting{channel: ch, elevationRad: math.Asin(min(-toNED[2].Dot(toward), 1))}
		if s.elevationRad < horizonRad {
			ch.risen = false
			continue
		}
		rangeM := sat.flight(t, pos) + clockM + troposphereM(place.HeightM, s.elevationRad)
		rateMPerS := (sat.flight(t+halfS, pos.AddScaled(halfS, vel))-sat.flight(t-halfS, pos.AddScaled(-halfS, vel)))/(2*halfS) + r.driftMPerS
		ionoM := ionosphereM(r.scenario.Start.Add(r.due), pos, toward)
		for band := range s.signals {
			s.signals[band] = r.track(sat, &s, band, rangeM+r.hardwareM[sat.system][band], rateMPerS, ionoM)
		}
		ch.risen = true
		sky = append(sky, s)
	}
	slices.SortFunc(sky, func(a, b sighting) int { return cmp.Compare(b.elevationRad, a.elevationRad) })
	return sky
}

// track returns one signal, with its errors and without its whole ambiguity.
func (r *receiver) track(sat *satellite, s *sighting, band int, rangeM, rateMPerS, l1IonoM float64) gnss.Observation {
	const mostCycles = 1000
	raw, hz := &r.scenario.Raw, sat.frequencyHz(band)
	cn0 := horizonDBHz + zenithGainDB*math.Sin(s.elevationRad) - secondLossDB*float64(band)
	weak := math.Pow(10, (nominalDBHz-cn0)/20)
	draw := func(sigma float64) float64 { return weak * sigma * r.noise.NormFloat64() }

	kept := 0.0
	if s.risen {
		kept = math.Exp(-1 / (r.rateHz * raw.MultipathS))
	}
	s.multipath[band] = kept*s.multipath[band] + math.Sqrt(1-kept*kept)*r.noise.NormFloat64()
	s.newCycles[band] = float64(r.noise.IntN(2*mostCycles) - mostCycles)

	multipathM, ionoM := weak*r.multipathM*s.multipath[band], l1IonoM*(ionoReferenceHz/hz)*(ionoReferenceHz/hz)
	cyclesPerM := hz / gnss.LightMPerS
	return gnss.Observation{
		Sat: sat.id, Signal: sat.signals[band],
		RangeM:      rangeM + ionoM + sat.codeDelayM(band) + multipathM + draw(raw.CodeM),
		PhaseCycles: (rangeM-ionoM+phaseMultipath*multipathM+draw(raw.PhaseM))*cyclesPerM + sat.phaseCycles[band],
		DopplerHz:   -(rateMPerS + draw(raw.RateMPerS)) * cyclesPerM,
		CN0DBHz:     step(cn0, 0.25),
	}
}
