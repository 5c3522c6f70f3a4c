package conformance_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/output"
	"navd/internal/sim"
)

const (
	driveStep = time.Millisecond
	driveEnd  = 30 * time.Second

	// The demo's rover has long been aligned at scoredFrom, and has no fixes from outageFrom.
	scoredFrom = 10 * time.Second
	outageFrom = 20 * time.Second
)

// drive is a simulated run as a signal. The host's clock reads zero at its start.
type drive struct {
	scenario sim.Scenario
	run      *sim.Run
	sums     []imu.Sample // of the samples up to each step
	fixes    []gnss.Fix
}

func newDrive(t *testing.T) *drive {
	d := &drive{scenario: sim.Demo(1)}
	s := &d.scenario
	s.DurationS, s.IMU.RateHz = driveEnd.Seconds()+1, 1/driveStep.Seconds()
	s.GNSS.DelayS, s.GNSS.JitterS = 0, 0 // so that any error of time is the IMU's
	var err error
	if d.run, err = sim.New(*s); err != nil {
		t.Fatal(err)
	}
	var sum imu.Sample
	for _, ev := range d.run.Events() {
		if ev.Kind == engine.KindFix {
			d.fixes = append(d.fixes, ev.Fix)
			continue
		}
		sum.AccelMPerS2, sum.GyroRadPerS = sum.AccelMPerS2.Add(ev.IMU.AccelMPerS2), sum.GyroRadPerS.Add(ev.IMU.GyroRadPerS)
		d.sums = append(d.sums, sum)
	}
	return d
}

// sumAt interpolates the sums.
func (d *drive) sumAt(t clock.Mono) (accel, gyro geo.Vec3) {
	whole, part := math.Modf(float64(t) / float64(driveStep))
	a, b := &d.sums[int(whole)], &d.sums[int(whole)+1]
	return a.AccelMPerS2.AddScaled(part, b.AccelMPerS2.Sub(a.AccelMPerS2)), a.GyroRadPerS.AddScaled(part, b.GyroRadPerS.Sub(a.GyroRadPerS))
}

func (d *drive) Mean(from, to clock.Mono) imu.Sample {
	accel0, gyro0 := d.sumAt(from)
	accel1, gyro1 := d.sumAt(to)
	perStep := float64(driveStep) / float64(to-from)
	return imu.Sample{AccelMPerS2: accel1.Sub(accel0).Scale(perStep), GyroRadPerS: gyro1.Sub(gyro0).Scale(perStep), MagMicroT: pose.MagMicroT, TempC: 25}
}

// score is a sink that holds the rows against the truth.
type score struct {
	drive       *drive
	rows        int
	first, last clock.Time
	longestStep time.Duration

	aided                     float64 // rows
	position, velocity, angle float64 // sums of squared errors, while aided
	outageM                   float64 // the worst error of position
}

func (s *score) Status() output.Status { return output.Status{} }
func (s *score) Close()                {}

func (s *score) Offer(row *output.Row) {
	since := row.Time.Sub(s.drive.scenario.Start)
	if since < scoredFrom {
		return
	}
	if s.rows++; s.rows == 1 {
		s.first, s.last = row.Time, row.Time
	}
	s.longestStep, s.last = max(s.longestStep, row.Time.Sub(s.last)), row.Time
	if s.rows%10 != 0 { // the truth costs more than the solution
		return
	}
	truth := s.drive.run.Truth(row.Time)
	off := row.Position.ECEF().Sub(truth.PosECEF).Norm()
	if since >= outageFrom {
		s.outageM = max(s.outageM, off)
		return
	}
	v, a, b := row.Velocity, row.Attitude, truth.Attitude
	velocity := geo.Vec3{X: v.N - truth.Velocity.N, Y: v.E - truth.Velocity.E, Z: v.D - truth.Velocity.D}
	angle := geo.Vec3{X: a.RollRad - b.RollRad, Y: a.PitchRad - b.PitchRad, Z: math.Remainder(a.YawRad-b.YawRad, 2*math.Pi)}
	s.aided++
	s.position, s.velocity, s.angle = s.position+off*off, s.velocity+velocity.Dot(velocity), s.angle+angle.Dot(angle)
}

// figure is an error, and how far quantization and stamping may raise it.
type figure struct {
	name         string
	value, slack float64
}

func (f figure) String() string { return fmt.Sprintf("%s: %.4f;", f.name, f.value) }

func (s *score) figures() [4]figure {
	return [...]figure{
		{"position RMS, m", math.Sqrt(s.position / s.aided), 0.002},
		{"velocity RMS, m/s", math.Sqrt(s.velocity / s.aided), 0.003},
		{"attitude RMS, degrees", math.Sqrt(s.angle/s.aided) * 180 / math.Pi, 0.05},
		{"worst position in the outage, m", s.outageM, 0.1},
	}
}
