package chip

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	// What a zero in imu.Opts stands for: enough for a ground vehicle or a boat.
	defaultRateHz      = 200
	defaultAccelG      = 8
	defaultGyroDegPerS = 1000

	// rateReach is the ratio by which a rate may lie beyond a chip's slowest or fastest. It
	// lets 1 kHz be asked of a chip that has 800 Hz.
	rateReach = 1.3

	// rounding is the share by which a value counts as the one asked for.
	rounding = 0.005
)

// Choice is a rate or a filter's cut-off, and its code in a register.
type Choice struct {
	Hz   float64
	Code uint16
}

// Range is a full scale and its code in a register. A chip's table is in g or °/s; what
// Choose returns is in m/s² or rad/s.
type Range struct {
	Full   float64
	PerLSB float64 // zero in a table means Full/32768
	Code   uint8
}

// Menu is what a chip offers. Every table is in rising order.
type Menu struct {
	Part        string
	Rates       []Choice
	AccelG      []Range
	GyroDegPerS []Range
}

// Plan is what was chosen from a Menu.
type Plan struct {
	Rate        Choice
	Accel, Gyro Range
	Notes       []string
}

// Choose takes the rate nearest to the one asked for, and the narrowest ranges that hold
// those asked for. Its error is a *SettingError.
func (m Menu) Choose(opts imu.Opts) (p Plan, err error) {
	if p.Rate, err = m.rate(cmp.Or(opts.RateHz, defaultRateHz)); err != nil {
		return Plan{}, err
	}
	if opts.RateHz != 0 && math.Abs(p.Rate.Hz/opts.RateHz-1) > rounding {
		p.Notes = append(p.Notes, fmt.Sprintf("imu.rate: %.4g Hz is the nearest to %g Hz that the %s has", p.Rate.Hz, opts.RateHz, m.Part))
	}
	accel := quantity{"imu.accel_range", "g", geo.StandardGravity, defaultAccelG}
	if p.Accel, err = accel.narrowest(m.Part, m.AccelG, opts.AccelRangeMPerS2); err != nil {
		return Plan{}, err
	}
	gyro := quantity{"imu.gyro_range", "°/s", geo.Degree, defaultGyroDegPerS}
	if p.Gyro, err = gyro.narrowest(m.Part, m.GyroDegPerS, opts.GyroRangeRadPerS); err != nil {
		return Plan{}, err
	}
	return p, nil
}

// Info describes a part that runs to the plan, with notes beside the plan's own.
func (p Plan) Info(part string, holds int, notes ...string) imu.Info {
	return imu.Info{
		Part: part, RateHz: p.Rate.Hz, AccelRangeMPerS2: p.Accel.Full, GyroRangeRadPerS: p.Gyro.Full,
		Holds: holds, Notes: append(append([]string(nil), p.Notes...), notes...),
	}
}

func (m Menu) rate(hz float64) (Choice, error) {
	best, fastest := m.Rates[0], m.Rates[len(m.Rates)-1]
	if !(hz >= best.Hz/rateReach && hz <= fastest.Hz*rateReach) {
		return Choice{}, &SettingError{"imu.rate", fmt.Sprintf("the %s cannot be run at %g Hz: choose %s Hz", m.Part, hz, m.rateList())}
	}
	for _, c := range m.Rates {
		if math.Abs(c.Hz-hz) <= math.Abs(best.Hz-hz) {
			best = c
		}
	}
	return best, nil
}

func (m Menu) rateList() string {
	const longestList = 10
	if n := len(m.Rates); n > longestList {
		return fmt.Sprintf("from %.4g to %.4g", m.Rates[0].Hz, m.Rates[n-1].Hz)
	}
	return list(m.Rates, func(c Choice) float64 { return c.Hz })
}

// quantity is what a range measures.
type quantity struct {
	setting, unit string
	unitSI, usual float64
}

func (q quantity) narrowest(part string, table []Range, wantSI float64) (Range, error) {
	want := cmp.Or(wantSI/q.unitSI, min(q.usual, table[len(table)-1].Full))
	for _, r := range table {
		if want > 0 && want <= r.Full*(1+rounding) {
			return Range{Full: r.Full * q.unitSI, PerLSB: cmp.Or(r.PerLSB, r.Full/32768) * q.unitSI, Code: r.Code}, nil
		}
	}
	return Range{}, &SettingError{q.setting, fmt.Sprintf("the %s has no range that holds %.4g %s: choose %s %s",
		part, want, q.unit, list(table, func(r Range) float64 { return r.Full }), q.unit)}
}

func list[T Choice | Range](table []T, value func(T) float64) string {
	texts := make([]string, len(table))
	for i, entry := range table {
		texts[i] = fmt.Sprintf("%.4g", value(entry))
	}
	last := len(texts) - 1
	if last == 0 {
		return texts[0]
	}
	return strings.Join(texts[:last], ", ") + " or " + texts[last]
}

// Divided returns the rates baseHz/(1 + code) from slowestHz up.
func Divided(baseHz, slowestHz float64) []Choice {
	var rates []Choice
	for n := int(baseHz / slowestHz); n > 0; n-- {
		rates = append(rates, Choice{Hz: baseHz / float64(n), Code: uint16(n - 1)})
	}
	return rates
}

// Filter returns the widest of the cut-offs, in rising order, that is at most half the
// rate; or the narrowest if none is.
func Filter(cutOffs []Choice, rateHz float64) Choice {
	best := cutOffs[0]
	for _, c := range cutOffs {
		if c.Hz <= rateHz/2 {
			best = c
		}
	}
	return best
}
