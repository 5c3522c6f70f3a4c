package sim

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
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

// faultKind is a fault as the command line writes it.
type faultKind struct {
	name   string
	values []string
	fault  func(values []float64) Fault // whose times are yet to be set
}

var faultKinds = append([]faultKind{
	{"outage", nil, func([]float64) Fault { return Outage(0, 0) }},
	{"imu-hole", nil, func([]float64) Fault { return IMUHole(0, 0) }},
	{"offset", []string{"NORTH", "EAST", "DOWN"}, func(v []float64) Fault { return Offset(0, 0, geo.NED{N: v[0], E: v[1], D: v[2]}) }},
	{"imu-clip", []string{"LIMIT"}, func(v []float64) Fault { return IMUClip(0, 0, math.Abs(v[0])) }},
	{"imu-late", []string{"SECONDS"}, func(v []float64) Fault { return IMULate(v[0]) }},
	{"wheel-hole", nil, func([]float64) Fault { return WheelHole(0, 0) }},
	{"wheel-slip", []string{"LEFT", "RIGHT"}, func(v []float64) Fault { return WheelSlip(0, 0, v[0], v[1]) }},
	{"wheel-lock", nil, func([]float64) Fault { return WheelSlip(0, 0, 0, 0) }},
	{"wheel-freeze", nil, func([]float64) Fault { return WheelFreeze(0, 0) }},
	{"satellites", []string{"MOST"}, func(v []float64) Fault { return FewSatellites(0, 0, whole(v[0])) }},
	{"reflection", []string{"RANK", "METRES"}, func(v []float64) Fault { return Reflection(0, 0, whole(v[0]), v[1]) }},
	{"slip", []string{"RANK"}, func(v []float64) Fault { return Slip(0, whole(v[0])) }},
	{"hidden-slip", []string{"RANK", "CYCLES1", "CYCLES2"}, func(v []float64) Fault { return HiddenSlip(0, whole(v[0]), v[1], v[2]) }},
	{"base-outage", nil, func([]float64) Fault { return BaseOutage(0, 0) }},
}, sensorFaultKinds()...)

func (k faultKind) form() string {
	return strings.TrimSuffix(k.name+":START:LENGTH[:EVERY]="+strings.Join(k.values, ","), "=")
}

// FaultForms returns the forms that ParseFault reads.
func FaultForms() (forms []string) {
	for _, k := range faultKinds {
		forms = append(forms, k.form())
	}
	return forms
}

// ParseFault reads a fault in one of the FaultForms, such as "offset:60:20=700,0,0".
func ParseFault(text string) (Fault, error) {
	name, rest, _ := strings.Cut(text, ":")
	i := slices.IndexFunc(faultKinds, func(k faultKind) bool { return k.name == name })
	if i < 0 {
		return Fault{}, fmt.Errorf("no fault is called %q: write one of %s", name, strings.Join(FaultForms(), ", "))
	}
	kind := faultKinds[i]
	when, what, _ := strings.Cut(rest, "=")
	times, timesOK := numbers(when, ":")
	values, valuesOK := numbers(what, ",")
	if !timesOK || !valuesOK || len(times) < 2 || len(times) > 3 || len(values) != len(kind.values) {
		return Fault{}, fmt.Errorf("write it as %s, with numbers up to 1e9 in seconds and metres", kind.form())
	}
	times = append(times, 0)
	f := kind.fault(values)
	f.StartS, f.LengthS, f.EveryS = times[0], times[1], times[2]
	return f, f.check()
}

func numbers(text, separator string) (list []float64, ok bool) {
	if text == "" {
		return nil, true
	}
	for field := range strings.SplitSeq(text, separator) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil || !(math.Abs(x) <= Forever) {
			return nil, false
		}
		list = append(list, x)
	}
	return list, true
}
