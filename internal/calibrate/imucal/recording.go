package imucal

import (
	"errors"
	"fmt"
	"math"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// maxEvents bounds the memory, at about 500 MB: five hours at 200 Hz.
const maxEvents = 4_000_000

// Recording gathers a run's samples and fixes.
type Recording struct {
	stretches []stretch
	fixes     map[uint32][]gnss.Fix // by timeline
	events    int
}

// stretch is samples with no hole between them, in the sensor's axes. The first has no length.
type stretch struct {
	timeline uint32
	samples  []mech.Interval
}

// Add takes the next event. It passes over what the engine would.
func (r *Recording) Add(ev *engine.Event) {
	switch {
	case r.events > maxEvents:
	case ev.Kind == engine.KindIMU && ev.IMU.Check() == nil:
		r.addSample(ev)
	case ev.IsGNSS() && ev.Fix.Quality != gnss.None && ev.Fix.HasHeight && ev.Fix.Check() == nil:
		if r.fixes == nil {
			r.fixes = map[uint32][]gnss.Fix{}
		}
		if fixes := r.fixes[ev.Timeline]; len(fixes) == 0 || ev.Fix.Time > fixes[len(fixes)-1].Time {
			r.fixes[ev.Timeline] = append(fixes, ev.Fix)
			r.events++
		}
	}
}

func (r *Recording) addSample(ev *engine.Event) {
	r.events++
	next := mech.Interval{Start: ev.IMU.Time, End: ev.IMU.Time, Accel: ev.IMU.AccelMPerS2, Gyro: ev.IMU.GyroRadPerS}
	if n := len(r.stretches); n > 0 && r.stretches[n-1].timeline == ev.Timeline {
		s := &r.stretches[n-1]
		last := &s.samples[len(s.samples)-1]
		if step := next.End.Sub(last.End); step.Abs() <= engine.MaxIMUGap {
			if next.Start = last.End; step > 0 {
				next.Follow(last)
				s.samples = append(s.samples, next)
			}
			return
		}
	}
	r.stretches = append(r.stretches, stretch{ev.Timeline, []mech.Interval{next}})
}

func (r *Recording) check() error {
	switch {
	case len(r.stretches) == 0:
		return errors.New("there are no IMU samples")
	case r.events > maxEvents:
		return fmt.Errorf("there are over %d samples and fixes: use a part of the recording; ten minutes are plenty", maxEvents)
	}
	return nil
}

func seconds(samples []mech.Interval) float64 {
	return samples[len(samples)-1].End.SecondsSince(samples[0].Start)
}

// means returns the mean readings.
func means(samples []mech.Interval) (accel, gyro geo.Vec3) {
	share := 1 / float64(len(samples))
	for i := range samples {
		accel, gyro = accel.AddScaled(share, samples[i].Accel), gyro.AddScaled(share, samples[i].Gyro)
	}
	return accel, gyro
}

// whiteNoise returns the squared densities that third differences show. Motion hardly enters them.
func whiteNoise(samples []mech.Interval) (accel, gyro float64) {
	third := func(a, b, c, d geo.Vec3) float64 {
		v := a.Sub(d).AddScaled(3, c.Sub(b))
		return v.Dot(v) / (20 * 3) // the sum of the squared weights, and three axes
	}
	for i := 3; i < len(samples); i++ {
		s := samples[i-3:]
		accel += third(s[0].Accel, s[1].Accel, s[2].Accel, s[3].Accel)
		gyro += third(s[0].Gyro, s[1].Gyro, s[2].Gyro, s[3].Gyro)
	}
	scale := seconds(samples) / math.Pow(float64(len(samples)), 2)
	return accel * scale, gyro * scale
}
