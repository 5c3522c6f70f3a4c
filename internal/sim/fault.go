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
)

// Fault is something that goes wrong with the events measured from StartS up to,
// but not at, StartS + LengthS.
type Fault struct {
	StartS, LengthS float64
	EveryS          float64 // from one start to the next; zero for once
	Effect          Effect
}

// Effect changes an event of any kind, and reports whether it is still delivered.
type Effect func(*engine.Event) (delivered bool)

// Outage withholds fixes.
func Outage(startS, lengthS float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, Effect: drop(engine.KindFix)}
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

// faultKind is a fault as the command line writes it.
type faultKind struct {
	name   string
	values []string
	effect func(values []float64) Effect
}

var faultKinds = []faultKind{
	{"outage", nil, func([]float64) Effect { return drop(engine.KindFix) }},
	{"imu-hole", nil, func([]float64) Effect { return drop(engine.KindIMU) }},
	{"offset", []string{"NORTH", "EAST", "DOWN"}, func(v []float64) Effect { return shift(geo.NED{N: v[0], E: v[1], D: v[2]}) }},
}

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
	f := Fault{StartS: times[0], LengthS: times[1], EveryS: times[2], Effect: kind.effect(values)}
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
