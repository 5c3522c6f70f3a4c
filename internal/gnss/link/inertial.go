package link

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/imu"
)

const (
	// esfRateHz is the rate of most models. Others have it halved or doubled, which shows
	// within rateWindow.
	esfRateHz  = 100
	rateWindow = 2 * time.Second

	// tagMask is the part of a time tag that every model counts with. The unit differs
	// among them, so a tag serves only to count the samples that are missing.
	tagMask = 1<<24 - 1

	// A gap of more than maxCountedGap samples is as likely a restart.
	maxCountedGap = 100

	// maxBurst is the most samples that a frame can hold.
	maxBurst = scan.MaxUBXPayload/(6*8) + 1

	esfGyroRadPerS = geo.Degree / 4096
	esfAccelMPerS2 = 1.0 / 1024
	esfTempC       = 0.01
)

// Inertial turns ESF-RAW into evenly stamped samples, in the receiver's own axes. The
// zero value is ready. It allocates only when it starts, or finds another rate.
type Inertial struct {
	Lost uint64 // samples that are known to be missing

	sample imu.Sample
	axes   uint32 // a bit for each data type that sample has
	burst  [maxBurst]imu.Sample

	beat      *clock.Beat
	rateHz    float64
	last      clock.Mono
	tag, step uint32 // of the last sample, and from one to the next
	hasTag    bool

	since   clock.Mono // the start of this rateWindow
	counted int
}

// Frame calls yield for each sample in a frame, with the time at which it was made.
func (in *Inertial) Frame(f *scan.Frame, yield func(s *imu.Sample, made clock.Mono)) {
	if f.Protocol != scan.UBX {
		return
	}
	id, payload := ubx.Split(f.Data)
	if id != ubx.IDEsfRaw {
		return
	}
	burst, raw := clock.Burst{Read: f.FirstRead}, ubx.EsfRaw(payload)
	for i := range raw.Len() {
		if d := raw.At(i); in.take(d) {
			in.follow(d.STtag, &burst)
			in.burst[burst.N] = in.sample
			burst.N++
		}
	}
	in.checkRate(&burst)
	in.beat.Observe(burst)
	for i := range burst.N {
		in.last = max(in.beat.Next(), in.last.Add(clock.Resolution))
		yield(&in.burst[i], in.last)
	}
}

// take reports whether a reading completes a sample.
func (in *Inertial) take(d ubx.EsfDatum) bool {
	const all = 1<<ubx.EsfGyroX | 1<<ubx.EsfGyroY | 1<<ubx.EsfGyroZ | 1<<ubx.EsfAccelX | 1<<ubx.EsfAccelY | 1<<ubx.EsfAccelZ
	s, value := &in.sample, float64(d.DataField)
	switch d.DataType {
	case ubx.EsfGyroX:
		s.GyroRadPerS.X = value * esfGyroRadPerS
	case ubx.EsfGyroY:
		s.GyroRadPerS.Y = value * esfGyroRadPerS
	case ubx.EsfGyroZ:
		s.GyroRadPerS.Z = value * esfGyroRadPerS
	case ubx.EsfAccelX:
		s.AccelMPerS2.X = value * esfAccelMPerS2
	case ubx.EsfAccelY:
		s.AccelMPerS2.Y = value * esfAccelMPerS2
	case ubx.EsfAccelZ:
		s.AccelMPerS2.Z = value * esfAccelMPerS2
	case ubx.EsfTemp:
		s.TempC, s.HasTemp = value*esfTempC, true
	}
	if in.axes |= 1 << d.DataType; in.axes&all != all {
		return false
	}
	in.axes = 0
	return true
}

// follow marks a burst as broken if a sample's tag does not follow the last.
func (in *Inertial) follow(tag uint32, burst *clock.Burst) {
	gap, first := (tag-in.tag)&tagMask, !in.hasTag
	in.tag, in.hasTag = tag, true
	switch {
	case first:
	case in.step == 0 || gap < in.step+in.step/2:
		in.step = gap
	case gap/in.step > maxCountedGap:
		burst.Broken = true
	default:
		lost := (gap+in.step/2)/in.step - 1
		burst.Broken, burst.Lost, in.Lost = true, burst.Lost+int(lost), in.Lost+uint64(lost)
	}
}

// checkRate starts the beat, and starts it anew if samples come at another rate.
func (in *Inertial) checkRate(burst *clock.Burst) {
	rateHz := in.rateHz
	in.counted += burst.N + burst.Lost
	switch window := burst.Read.Sub(in.since); {
	case in.beat == nil:
		rateHz = esfRateHz
	case burst.Broken && burst.Lost == 0 || window > 2*rateWindow:
	case window < rateWindow:
		return
	default:
		octaves := math.Round(math.Log2(float64(in.counted) / window.Seconds() / esfRateHz))
		rateHz = esfRateHz * math.Exp2(min(max(octaves, -3), 3))
	}
	in.since, in.counted = burst.Read, 0
	if rateHz != in.rateHz {
		in.rateHz, in.beat = rateHz, clock.NewBeat(rateHz)
	}
}
