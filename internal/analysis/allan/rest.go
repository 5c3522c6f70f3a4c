package allan

import (
	"math"

	"navd/internal/geo"
)

const (
	// blockS is the time over which readings are averaged to look for motion.
	blockS = 0.5

	// A block moves if its mean leaves that of the last memoryBlocks by more than both
	// motionSigmas of the noise and a least step: the biases of the poorest parts wander far less.
	memoryBlocks     = 20
	motionSigmas     = 8
	leastStepMPerS2  = 0.05
	leastStepRadPerS = 0.2 * geo.Degree

	// A block is knocked if its readings scatter knockRatio times as widely as before, and by
	// more than the least step. The scatter before is known after knockAfterSamples.
	knockRatio        = 5
	knockAfterSamples = 20
)

// span is a stretch of the recording, in seconds from its first sample.
type span struct{ fromS, toS float64 }

func (s span) lengthS() float64 { return s.toS - s.fromS }

// inner returns the whole seconds that are clear of the gentle start and end of a motion.
func (s span) inner() span {
	const marginS = 2
	return span{math.Ceil(s.fromS + marginS), math.Floor(s.toS - marginS)}
}

// watch looks for motion, and for the best rest.
type watch struct {
	block         span
	samples       float64
	last          reading
	sum, jumps    reading // of the block: readings, and halved squares of their differences
	mean, scatter reading // of the blocks at rest; the scatter is one reading's variance
	blocks, seen  float64 // at rest: blocks, and their samples

	moved      bool
	movedS     float64 // when it first did
	movedAxis  int
	rest, best span
	bestMerit  float64
}

func (w *watch) add(atS float64, r *reading) {
	if w.samples > 1 && atS-w.block.fromS >= blockS {
		w.closeBlock()
	}
	if w.samples == 0 {
		w.block.fromS, w.last = atS, *r
	}
	for axis, x := range r {
		jump := x - w.last[axis]
		w.sum[axis] += x
		w.jumps[axis] += jump * jump / 2
	}
	w.last, w.block.toS = *r, atS
	w.samples++
}

// closeBlock judges the readings since the last block.
func (w *watch) closeBlock() {
	n := w.samples
	if n < 2 {
		return
	}
	if w.blocks == 0 {
		w.rest.fromS = w.block.fromS
	}
	w.blocks++
	moving, weight := -1, 1/min(w.blocks, memoryBlocks)
	for axis := range w.sum {
		mean, scatter, least := w.sum[axis]/n, w.jumps[axis]/(n-1), [...]float64{leastStepMPerS2, leastStepRadPerS}[axis/3]
		stepped := w.blocks > 1 && math.Abs(mean-w.mean[axis]) > max(least, motionSigmas*math.Sqrt(max(scatter, w.scatter[axis])/n))
		knocked := w.seen >= knockAfterSamples && math.Sqrt(scatter) > max(least, knockRatio*math.Sqrt(w.scatter[axis]))
		if moving < 0 && (stepped || knocked) {
			moving = axis
		}
		w.mean[axis] += weight * (mean - w.mean[axis])
		w.scatter[axis] += weight * (scatter - w.scatter[axis])
	}
	w.samples, w.sum, w.jumps, w.seen = 0, reading{}, reading{}, w.seen+n
	if moving < 0 {
		// Steady driving can pass for a rest, but it shakes more.
		w.rest.toS = w.block.toS
		merit := w.rest.lengthS() / (w.scatter[0] + w.scatter[1] + w.scatter[2])
		if w.rest.inner().lengthS() > leastRestS && merit > w.bestMerit {
			w.best, w.bestMerit = w.rest.inner(), merit
		}
		return
	}
	if !w.moved {
		w.moved, w.movedS, w.movedAxis = true, w.block.fromS, moving
	}
	w.blocks, w.seen = 0, 0
}
