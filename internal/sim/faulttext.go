package sim

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"navd/internal/geo"
)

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
