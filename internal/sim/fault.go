package sim

import (
	"math"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/wheel"
)

// Fault is something that goes wrong with the events measured from StartS up to,
// but not at, StartS + LengthS.
type Fault struct {
	StartS, LengthS float64
	EveryS          float64 // from one start to the next; zero for once
	Effect          Effect

	sky         skyFault
	holdsWheels bool     // wheel speeds stay as they were when the fault began
	fieldNED    geo.Vec3 // µT, added to the Earth's
	part        part
	echoS       float64 // added by the source, since it delays a reply's arrival too
	needs       string  // the sensor that it acts on, if that is a magnetometer or a sensor.Kind
}

// Effect changes an event of any kind, and reports whether it is still delivered.
// It sees a wheel's ticks since the sample before, not the running count.
type Effect func(*engine.Event) (delivered bool)

// Outage withholds fixes, and the rover's raw measurements.
func Outage(startS, lengthS float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: drop(engine.KindFix), sky: limit(0)}
}

// IMUHole withholds IMU samples.
func IMUHole(startS, lengthS float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: drop(engine.KindIMU)}
}

// Offset moves the fixes' position, and leaves their velocity and sigmas. A length
// of one fix interval makes a spike, and Forever a lasting step.
func Offset(startS, lengthS float64, byM geo.NED) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: shift(byM)}
}

// IMULate makes every IMU stamp later than its sample by the given seconds.
func IMULate(seconds float64) Fault { return Fault{LengthS: Forever, Effect: restamp(seconds)} }

// IMUClip limits what the accelerometer reports on each axis, in m/s².
func IMUClip(startS, lengthS, limitMPerS2 float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: clip(limitMPerS2)}
}

// WheelHole withholds wheel samples. Counters go on counting.
func WheelHole(startS, lengthS float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: drop(engine.KindWheel)}
}

// WheelSlip makes each wheel turn so many times as fast as it rolls: over 1 it spins, at 0 it is locked.
func WheelSlip(startS, lengthS, left, right float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: slip(left, right)}
}

// WheelFreeze makes the wheel sensor repeat a reading, be it speeds or counts.
func WheelFreeze(startS, lengthS float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: slip(0, 0), holdsWheels: true}
}

func clip(limit float64) Effect {
	cut := func(x float64) float64 { return max(-limit, min(x, limit)) }
	return func(e *engine.Event) bool {
		if a := &e.IMU.AccelMPerS2; e.Kind == engine.KindIMU {
			*a = geo.Vec3{X: cut(a.X), Y: cut(a.Y), Z: cut(a.Z)}
		}
		return true
	}
}

func slip(left, right float64) Effect {
	return func(e *engine.Event) bool {
		if w := &e.Wheel; e.Kind == engine.KindWheel {
			w.LeftMPerS, w.RightMPerS = w.LeftMPerS*left, w.RightMPerS*right
			w.LeftTicks, w.RightTicks = int64(math.Round(float64(w.LeftTicks)*left)), int64(math.Round(float64(w.RightTicks)*right))
		}
		return true
	}
}

func restamp(laterS float64) Effect {
	return func(e *engine.Event) bool {
		if e.Kind == engine.KindIMU {
			e.IMU.Time = e.IMU.Time.Add(stamp(laterS))
		}
		return true
	}
}

func drop(kind engine.Kind) Effect { return func(e *engine.Event) bool { return e.Kind != kind } }

func shift(byM geo.NED) Effect {
	return func(e *engine.Event) bool {
		if e.Kind == engine.KindFix {
			e.Fix.Position = displace(e.Fix.Position, byM.Vec())
		}
		return true
	}
}

func (f *Fault) covers(t time.Duration) bool {
	t -= stamp(f.StartS)
	if every := stamp(f.EveryS); every > 0 && t > 0 {
		t %= every
	}
	return t >= 0 && t < stamp(f.LengthS)
}

// faults is a scenario's faults during one pass over its events.
type faults struct {
	list []Fault
	held wheel.Sample // the last that was not frozen
}

func newFaults(list []Fault) *faults { return &faults{list: list} }

// apply acts on finished events, so that a fault changes no random draw.
func (fs *faults) apply(a *arrival) (delivered bool) {
	w, isWheel := &a.event.Wheel, a.event.Kind == engine.KindWheel
	for i := range fs.list {
		switch f := &fs.list[i]; {
		case f.Effect == nil || !f.covers(a.measured):
		case !f.Effect(&a.event):
			return false
		case f.holdsWheels && isWheel:
			w.LeftMPerS, w.RightMPerS = fs.held.LeftMPerS, fs.held.RightMPerS
		}
	}
	if isWheel {
		fs.held = *w
	}
	return true
}
