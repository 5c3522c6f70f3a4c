// Package stats has the order statistics that robust estimates start from. Its functions
// sort their argument in place, and allocate nothing.
package stats

import "slices"

// Median returns the middle value, or the mean of the two middle ones. That of nothing is zero.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// Quantile returns the value that has a share of them all, from 0 to 1, before it. It is
// always one of the values, of which there must be some.
func Quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[min(int(share*float64(len(values))), len(values)-1)]
}
