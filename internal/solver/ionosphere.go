package solver

import (
	"math"

	"navd/internal/gnss"
	"navd/internal/gnss/orbit"
	"navd/internal/stats"
)

const (
	// The broadcast model is off by a share of what it gives, and its default by more. Even at
	// night it is off by modelFloorM.
	broadcastShare, defaultShare, modelFloorM = 0.35, 0.6, 0.7

	// patchShare is the part of that doubt that differs from one satellite to the next.
	patchShare = 0.3

	// The difference of two codes has a delay in the satellite that is known to statedDelayM or
	// guessedDelayM, and multipath that lasts for multipathS.
	statedDelayM, guessedDelayM, multipathS = 0.4, 1.5, 120.0

	// ionosphereFollowS is the time in which a correction comes and goes, so that no range jumps
	// when a second frequency does.
	ionosphereFollowS = 20.0
)

// ionosphere is what two frequencies show of the broadcast model's error.
//
// The difference of two codes holds a bias of the receiver's, which is the same for all satellites
// of a system and band, while the ionosphere grows towards the horizon. That tells them apart. The
// error at the zenith then corrects every satellite, with a second frequency or without; what is
// left of each one's own measurement corrects it as far as its noise deserves.
type ionosphere struct {
	zenithM float64
	known   float64 // the share of the model's variance that is gone
	ownM    [gnss.SatCount]float64
}

// modelSigmaM returns the doubt of the broadcast model at the zenith.
func (s *Solver) modelSigmaM(paths []path) float64 {
	share, zenithM := broadcastShare, 0.0
	if s.klobuchar == (gnss.Klobuchar{}) {
		share = defaultShare
	}
	for i := range paths {
		zenithM += paths[i].ionosphereM / paths[i].ionoFactor() / float64(len(paths))
	}
	return max(share*zenithM, modelFloorM)
}

// correct improves a view that the models alone have corrected.
func (io *ionosphere) correct(view *gnss.View) {
	for i := range view.Sights {
		s := &view.Sights[i]
		s.RangeM -= s.IonoFactor*io.zenithM + io.ownM[s.Sat.Index()]
		s.SlowSigmaM = math.Hypot(s.SlowSigmaM, patchShare*s.IonoFactor*view.ZenithIonoSigmaM)
	}
	view.ZenithIonoSigmaM *= math.Sqrt(1 - io.known)
}

// sounding is a satellite's measured delay less the model's, with the receiver's bias still in it.
type sounding struct {
	sat                 gnss.Sat
	missM, factor       float64
	patchM2, varianceM2 float64
}

func sound(p *path, slot int, modelSigmaM float64) sounding {
	system := p.sat.System
	firstM, _ := p.excessM(0)
	secondM, _ := p.excessM(slot)
	delayM := guessedDelayM
	if _, stated := orbit.GroupDelayS(p.ephemeris, bands[system][slot]); stated {
		delayM = statedDelayM
	}
	gain, spread := 1/(gamma(system, slot)-1), p.spread[slot]
	codesM := codeSigmaM * math.Hypot(weakness(p.bands[0].cn0DBHz, p.elevationRad), weakness(p.bands[slot].cn0DBHz, p.elevationRad))
	noiseM2 := gain * gain * (delayM*delayM + codesM*codesM/(1+spread.ageS/multipathS))
	patchM := patchShare * p.ionoFactor() * modelSigmaM
	return sounding{p.sat, gain * (spread.valueM - secondM + firstM), p.ionoFactor(), patchM * patchM, patchM*patchM + noiseM2}
}

// soundings returns those of one system, less their weighted mean, which takes the receiver's
// bias out. One that is far from the others is a reflection or a fault, and is left out.
func soundings(paths []path, system gnss.System, slot int, modelSigmaM float64) []sounding {
	const outlierSigmas = 4
	var all, kept []sounding
	var misses []float64
	for i := range paths {
		if p := &paths[i]; p.sat.System == system && p.bands[slot].codeM != 0 {
			all = append(all, sound(p, slot, modelSigmaM))
			misses = append(misses, all[len(all)-1].missM)
		}
	}
	middleM := stats.Median(misses)
	var weight, missM, factor float64
	for _, s := range all {
		if math.Abs(s.missM-middleM) < outlierSigmas*math.Hypot(math.Sqrt(s.varianceM2), s.factor*modelSigmaM) {
			kept = append(kept, s)
			weight, missM, factor = weight+1/s.varianceM2, missM+s.missM/s.varianceM2, factor+s.factor/s.varianceM2
		}
	}
	for i := range kept {
		kept[i].missM -= missM / weight
		kept[i].factor -= factor / weight
	}
	return kept
}

// learn takes in an epoch, dt after the last.
func (io *ionosphere) learn(paths []path, second [gnss.Systems]int, modelSigmaM, dt float64) {
	var all []sounding
	for system := range gnss.Systems {
		all = append(all, soundings(paths, system, second[system], modelSigmaM)...)
	}
	prior := 1 / (modelSigmaM * modelSigmaM)
	information, sum := prior, 0.0
	for _, s := range all {
		information, sum = information+s.factor*s.factor/s.varianceM2, sum+s.factor*s.missM/s.varianceM2
	}
	zenithM, gain := sum/information, 1-math.Exp(-max(dt, 0)/ionosphereFollowS)
	io.zenithM += gain * (zenithM - io.zenithM)
	io.known += gain * (1 - prior/information - io.known)
	for i := range io.ownM {
		io.ownM[i] *= 1 - gain
	}
	for _, s := range all {
		io.ownM[s.sat.Index()] += gain * s.patchM2 / s.varianceM2 * (s.missM - s.factor*zenithM)
	}
}
