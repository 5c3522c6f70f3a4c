// Package align finds the attitude of a vehicle that was told nothing: its tilt from
// gravity, its gyro bias from rest, and its heading from motion.
package align

import (
	"math"

	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// LevelSeconds is how much data levelling needs: enough to average vibration out, and
	// too little for an unknown gyro bias to matter.
	LevelSeconds = 0.25

	// LevelSigmaRad is the error of levelling in motion, where acceleration passes for
	// gravity: 1.7 m/s² of it.
	LevelSigmaRad = 10 * geo.Degree
)

// Leveller averages specific force in the body's first axes, so turning does not blur it.
type Leveller struct {
	bodyToFirst geo.Quat
	force       geo.Vec3
	force2      float64 // the integral of its square
	seconds     float64
}

// Add takes in the next interval, with what is known of the sensors' errors.
func (l *Leveller) Add(iv *mech.Interval, accel, gyro *mech.Triad) {
	if l.seconds == 0 {
		l.bodyToFirst = geo.NoRotation()
	}
	dt := iv.End.SecondsSince(iv.Start)
	half := geo.Exp(gyro.Correct(iv.Gyro).Scale(dt / 2))
	midway := l.bodyToFirst.Mul(half)
	force := midway.Apply(accel.Correct(iv.Accel))
	l.force, l.force2 = l.force.AddScaled(dt, force), l.force2+dt*force.Dot(force)
	l.bodyToFirst = midway.Mul(half)
	l.seconds += dt
}

// Done reports whether there is enough data.
func (l *Leveller) Done() bool { return l.seconds >= LevelSeconds }

// BodyToNED returns the attitude at the start of the first interval, with zero yaw.
func (l *Leveller) BodyToNED() geo.Quat {
	f := l.force
	return geo.Euler{RollRad: math.Atan2(-f.Y, -f.Z), PitchRad: math.Atan2(f.X, math.Hypot(f.Y, f.Z))}.BodyToNED()
}

// Seconds returns how much data there has been.
func (l *Leveller) Seconds() float64 { return l.seconds }

// DownBody returns the direction of gravity in the body's axes, at the end of the last interval.
func (l *Leveller) DownBody() geo.Vec3 {
	return l.bodyToFirst.Inverse().Apply(l.force.Unit().Scale(-1))
}

// ShakingMPerS2 returns the RMS of the specific force about its mean.
func (l *Leveller) ShakingMPerS2() float64 {
	mean := l.force.Scale(1 / l.seconds)
	return math.Sqrt(max(l.force2/l.seconds-mean.Dot(mean), 0))
}
