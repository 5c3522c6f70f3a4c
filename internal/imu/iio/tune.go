package iio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"navd/internal/geo"
)

// rangeSlack lets a range count as wide enough although its scale was printed to few digits.
const rangeSlack = 0.98

func (n node) number(attr string) (float64, error) {
	text, err := n.get(attr)
	if err != nil {
		return 0, err
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !geo.Finite(x) {
		return 0, fmt.Errorf("%s holds %q, which is not a number", attr, text)
	}
	return x, nil
}

// numberOr reads the first of the attributes that exists.
func (n node) numberOr(otherwise float64, attrs ...string) (float64, error) {
	if attr := n.first(attrs...); attr != "" {
		return n.number(attr)
	}
	return otherwise, nil
}

// choices returns what the first existing attribute offers.
func (n node) choices(near float64, attrs ...string) []float64 {
	text, _ := n.get(n.first(attrs...)) // a driver need not say what it offers
	return parseChoices(text, near)
}

// parseChoices returns the positive values in a list, in rising order. Of an interval
// "[least step most]" it returns the two on either side of near.
func parseChoices(text string, near float64) []float64 {
	var values []float64
	for _, word := range strings.Fields(strings.Trim(text, "[]")) {
		if x, err := strconv.ParseFloat(word, 64); err == nil {
			values = append(values, x)
		}
	}
	if strings.HasPrefix(text, "[") && len(values) == 3 && values[1] > 0 {
		least, step, most := values[0], values[1], values[2]
		below := least + step*math.Floor((min(max(near, least), most)-least)/step)
		values = []float64{below, min(below+step, most)}
	}
	slices.Sort(values)
	return slices.DeleteFunc(values, func(x float64) bool { return x <= 0 || !geo.Finite(x) })
}

// putNumber writes x to the nine decimals that the kernel reads, and no more than it needs.
func (n node) putNumber(attr string, x float64) error {
	return n.put(attr, strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(x, 'f', 9, 64), "0"), "."))
}

// tuneRate sets the rate nearest to wantHz, and returns what the device then says. A device
// that has no rate of its own runs at its trigger's.
func (n node) tuneRate(kind string, wantHz float64, trigger node) (float64, error) {
	attr := n.first("in_"+kind+"_sampling_frequency", "sampling_frequency", "in_sampling_frequency")
	if attr == "" && trigger.dir != "" {
		n, attr = trigger, trigger.first("sampling_frequency")
	}
	if attr == "" {
		return 0, fmt.Errorf("neither the device nor its trigger has a sampling_frequency: %s", triggerAdvice)
	}
	if offered := n.choices(wantHz, attr+"_available", "sampling_frequency_available"); len(offered) > 0 {
		wantHz = slices.MinFunc(offered, func(a, b float64) int {
			return cmp.Compare(math.Abs(a-wantHz), math.Abs(b-wantHz))
		})
	}
	if err := n.putNumber(attr, wantHz); err != nil {
		return 0, fmt.Errorf("%g Hz (imu.rate) was refused: %w", wantHz, err)
	}
	hz, err := n.number(attr)
	if err == nil && hz <= 0 {
		err = fmt.Errorf("%s reads %g after %g was written: try another imu.rate", attr, hz, wantHz)
	}
	return hz, err
}

// tuneRange sets the narrowest range that holds want, or the widest, if there is a choice.
func (n node) tuneRange(kind string, t *triad, want float64) error {
	least := rangeSlack * want / t[0].halfSpan()
	shared := "in_" + kind + "_scale"
	for _, axis := range axisNames {
		attr := n.first("in_"+kind+axis+"_scale", shared)
		offered := n.choices(least, attr+"_available", shared+"_available")
		if attr == "" || len(offered) == 0 {
			return nil
		}
		i, _ := slices.BinarySearch(offered, least)
		if err := n.putNumber(attr, offered[min(i, len(offered)-1)]); err != nil || attr == shared {
			return err
		}
	}
	return nil
}

// readScale reads how a channel's counts become the kernel's unit.
func (n node) readScale(c *channel, kind, axis string) (err error) {
	own, shared := "in_"+kind+axis, "in_"+kind
	if c.offset, err = n.numberOr(0, own+"_offset", shared+"_offset"); err == nil {
		c.scale, err = n.numberOr(1, own+"_scale", shared+"_scale")
	}
	return err
}

// mounting returns the rows of the matrix from a kind's axes to the board's.
func (n node) mounting(kind string) ([3]geo.Vec3, error) {
	m := [3]geo.Vec3{{X: 1}, {Y: 1}, {Z: 1}}
	attr := n.first("in_"+kind+"_mount_matrix", "in_mount_matrix", "mount_matrix")
	if attr == "" {
		return m, nil
	}
	text, err := n.get(attr)
	if err != nil {
		return m, err
	}
	row := strings.NewReader(strings.NewReplacer(",", " ", ";", " ").Replace(text))
	for i := range m {
		if _, err := fmt.Fscan(row, &m[i].X, &m[i].Y, &m[i].Z); err != nil {
			return m, fmt.Errorf("%s holds %q, which is not a 3×3 matrix", attr, text)
		}
	}
	return m, nil
}
