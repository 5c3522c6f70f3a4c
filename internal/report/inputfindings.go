package report

import (
	"fmt"
	"math"

	"navd/internal/aid"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
	"navd/internal/status"
)

const (
	plainSigmas  = 3.0
	leastOffsetS = 0.02 // 0.3 m at town speed
	leastLagS    = 0.05
	leastLeverM  = 0.1 // a tape measure does better

	unevenShare = 0.25 // RMS, of the usual interval

	// A sound sensor fails the gate now and then. More than this share of its measurements, or so long a spell, is a fault.
	strayShare, strayLastsS = 0.01, 1.0
	seriousShare            = 0.2
)

// plain reports whether an estimate is surely not zero, and large enough to matter.
func plain(e aid.Estimate, least float64) bool {
	return e.Sigma > 0 && math.Abs(e.Value) > max(least, plainSigmas*e.Sigma)
}

// leverCorrection returns what to add to the lever arm, on the axes where that is plain.
// The filter takes some of the fixes' wander for a lever arm, so a correction counts only
// beyond the usual sigma of the position.
func (in *inputs) leverCorrection(c *engine.Calibration) geo.Vec3 {
	var by [3]float64
	for axis, e := range c.AntennaError {
		if plain(e, max(leastLeverM, in.aidedSigmaM.sum/max(in.aidedSigmaM.count, 1))) {
			by[axis] = e.Value
		}
	}
	return geo.FromArray(by)
}

// ofRig finds what is wrong with the set-up, the IMU and the other sensors' streams.
func (in *inputs) ofRig(f *findings, endS float64) {
	setUp, s := in.checkup.Findings(), &in.status
	for i, text := range setUp.Texts() {
		f.add("set-up", Serious, once(in.setUpS[i], in.setUpS[i]), "The set-up looks wrong: "+text+".", "")
	}
	if by := in.leverCorrection(&s.Calibration); by != (geo.Vec3{}) {
		arm := in.config.AntennaBody.Add(by)
		f.add("lever-arm", Warning, once(in.wrongLever.atS, endS),
			fmt.Sprintf("The lever arm looks wrong, by %.2f m or more.", by.Norm()),
			fmt.Sprintf("Measure from the IMU to the antenna again, forward, right and down. The run suggests gnss.lever_arm = [%.2f, %.2f, %.2f].", arm.X, arm.Y, arm.Z))
	}
	if late := s.Calibration.IMULateS; in.offset.holds {
		way := "late"
		if late.Value < 0 {
			way = "early"
		}
		f.add("time-offset", Warning, once(in.offset.atS, endS),
			fmt.Sprintf("The IMU's stamps are %.0f ± %.0f ms %s against GNSS time. navd allows for that once it has learned it.", math.Abs(late.Value)/milli, math.Ceil(late.Sigma/milli), way),
			"Stamp the samples when they are taken, and wire the receiver's PPS.")
	}
	if lag := s.Calibration.VelocityLagS; plain(lag, leastLagS) {
		f.add("velocity-lag", Note, nil, fmt.Sprintf("The receiver's velocity lags its position by %.0f ms.", lag.Value/milli),
			"Nothing: navd has learned the lag, and allows for it.")
	}
	f.add("clipping", Warning, &in.clips, fmt.Sprintf("Clipping: %d %s.", s.Clipped, status.Clipped), sentence(status.ClipAdvice))
	if s.Clipped == 0 {
		f.add("clipping", Serious, &in.flat.spells,
			fmt.Sprintf("An accelerometer axis was clipped or stuck at %s m/s², for %s s in all. The filter took that for motion.", figure(in.flat.spells.peak), figure(in.flat.spells.totalS)),
			"Check imu.accel_range, the sensor, and any limit in the program that sends its samples.")
	}
	f.add("remount", Warning, &in.remounts, sentence(status.Remounted), sentence(status.RemountAdvice))
	f.add("bad-input", Warning, &in.bad,
		fmt.Sprintf("Input that was out of range or out of order was dropped: %d of the samples and %d of the fixes.", s.BadSamples, s.BadFixes),
		"Check the program that sends them, and its clock.")
	if s.Restored == engine.Contradicted {
		f.add("saved-pose", Note, nil, sentence(status.Fate(s.Restored)), "Nothing: navd aligned afresh.")
	}
	in.ofStreams(f, endS)
}

func (in *inputs) ofStreams(f *findings, endS float64) {
	// A stream that stops for good has no later sample to show the hole.
	ended := func(c *cadence) *spells {
		if c.intervals > cadenceSettles && endS-c.lastS > max(endsApartS, holeIntervals*c.usualS) {
			c.holes.mark(c.lastS, endS, endS-c.lastS)
		}
		return &c.holes
	}
	holes := ended(&in.imu)
	f.add("imu-hole", seriousIf(in.status.Holes > 0), holes,
		fmt.Sprintf("The IMU's samples are missing for %s s in all, at most %s s on end. navd bridges up to %v s, and starts again after more.",
			figure(holes.totalS), figure(holes.peak), engine.MaxIMUGap.Seconds()),
		"Check the IMU's wiring and power, and the load on the program that reads it.")
	if share := math.Sqrt(in.imu.squares / max(in.imu.intervals, 1)); share > unevenShare {
		f.add("imu-timing", Warning, once(0, endS),
			fmt.Sprintf("The IMU's stamps are uneven: their interval of %s ms varies by %.0f%% RMS.", figure(in.imu.usualS/milli), 100*share),
			"Stamp the samples by the sensor's own clock, not on arrival, and check that none is dropped.")
	}
	silent := func(name string, c *cadence) {
		holes := ended(c)
		f.add("sensor-hole", Warning, holes, fmt.Sprintf("No %s data came for %s s in all, at most %s s on end.", name, figure(holes.totalS), figure(holes.peak)),
			"Check that sensor, and the program that sends its data.")
	}
	silent("wheel", &in.wheel)
	for kind := range sensor.Kinds {
		silent(kind.String(), &in.readings[kind])
	}
}

// endsApartS is how far apart the files of one recording may end without remark.
const endsApartS = 5.0

// ofAids finds the measurements that the filter did not use.
func (in *inputs) ofAids(f *findings) {
	for i := range in.aids {
		id, s, h := engine.AidID(i), &in.status.Aids[i], &in.aids[i]
		share := float64(s.Rejected) / float64(max(judged(s), 1))
		advice := rejectionAdvice(id)
		if stray := share <= strayShare && h.rejected.longestS() < strayLastsS; advice != "" && (!stray || id == engine.AidPosition) {
			severity, what := seriousIf(share > seriousShare), fmt.Sprintf("Rejected %d of %d measurements of %s (%.1f%%).", s.Rejected, judged(s), s.Name, 100*share)
			if id == engine.AidCode || id == engine.AidDoppler || id == engine.AidCarrier { // these count satellites too, so no share can be given
				severity, what = Warning, fmt.Sprintf("Rejected the %s of a satellite, or of a whole epoch, %s.", s.Name, counted(s.Rejected, "time"))
			}
			if stray {
				severity = Note
			}
			f.add("rejection", severity, &h.rejected, what, advice)
		}
		what := fmt.Sprintf("Dropped %s of %s for coming too late, or twice.", counted(s.Late-h.early, "measurement"), s.Name)
		advice = "Raise filter.max_delay, or shorten the way from the sensor."
		if limitS := in.config.MaxDelay.Seconds(); (id == engine.AidPosition || id == engine.AidCode) && in.worstDelayS > limitS {
			advice = fmt.Sprintf("Fixes came up to %s s late, and filter.max_delay is %s s: raise it, or raise the receiver's baud rate.", figure(in.worstDelayS), figure(limitS))
		}
		f.add("late", seriousIf(float64(s.Late) > seriousShare*float64(s.Late+judged(s))), &h.late, what, advice)
	}
}

// rejectionAdvice is empty for the filter's own guesses at the motion, which it is meant to refuse when they are wrong.
func rejectionAdvice(id engine.AidID) string {
	switch id {
	case engine.AidRest, engine.AidLoiter, engine.AidStandstill:
		return ""
	case engine.AidPosition, engine.AidVelocity, engine.AidCode, engine.AidDoppler, engine.AidCarrier:
		return "Near buildings and trees this is reflection, and navd is right to refuse it. Under open sky, check gnss.lever_arm, the antenna and the IMU's mount."
	case engine.AidChassis:
		return "The vehicle slid sideways, or the IMU moved on it. Check its mount, and the setting vehicle."
	case engine.AidWheel, engine.AidWheelDifference:
		return "The wheels slipped or locked, or their data is wrong. If the ground was firm, check the sensor and the wheels' settings."
	case engine.AidMagnetic:
		return "Keep the magnetometer away from steel and motor currents, and run navd calibrate for it."
	default:
		return "Check that sensor at those times, and its lever arm, mounting and noise in the settings."
	}
}
