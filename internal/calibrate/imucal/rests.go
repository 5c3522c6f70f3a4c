package imucal

import (
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/stats"
)

const (
	blockS        = 0.25 // readings are compared as means over this long
	minRestBlocks = 6    // of which the first and last are left out, as the motion dies away in them

	// A rest ends where a block strays from its first by stillSteps of the usual step
	// between blocks, kept within these bounds.
	stillSteps                         = 4.0
	minStillMPerS2, maxStillMPerS2     = 0.003, 0.08
	minStillRadPerS, maxStillRadPerS   = 3e-4, 0.01
	maxRestRateRadPerS, maxTurnSeconds = 0.01, 30.0
)

// rest is a time in which the IMU stood still.
type rest struct {
	samples     []mech.Interval
	accel, gyro geo.Vec3        // means
	turn        []mech.Interval // from the rest before; nil after a hole or a long time
}

type block struct {
	from, to    int
	accel, gyro geo.Vec3
}

func (s *stretch) blocks() (blocks []block) {
	for from, to := 1, 2; to <= len(s.samples); to++ {
		if part := s.samples[from:to]; seconds(part) >= blockS {
			accel, gyro := means(part)
			blocks, from = append(blocks, block{from, to, accel, gyro}), to
		}
	}
	return blocks
}

// rests returns the stretch's rests, in order.
func (s *stretch) rests() (rests []rest) {
	blocks := s.blocks()
	if len(blocks) < minRestBlocks {
		return nil
	}
	var accelSteps, gyroSteps []float64
	for i, b := range blocks[1:] {
		accelSteps, gyroSteps = append(accelSteps, b.accel.Sub(blocks[i].accel).Norm()), append(gyroSteps, b.gyro.Sub(blocks[i].gyro).Norm())
	}
	stillAccel := min(max(stillSteps*stats.Quantile(accelSteps, 0.25), minStillMPerS2), maxStillMPerS2)
	stillGyro := min(max(stillSteps*stats.Quantile(gyroSteps, 0.25), minStillRadPerS), maxStillRadPerS)

	var steady []block
	var rates [3][]float64
	for first, next := 0, 1; next <= len(blocks); next++ {
		if a := &blocks[first]; next < len(blocks) && blocks[next].accel.Sub(a.accel).Norm() < stillAccel && blocks[next].gyro.Sub(a.gyro).Norm() < stillGyro {
			continue
		}
		if next-first >= minRestBlocks {
			b := block{from: blocks[first].to, to: blocks[next-1].from}
			b.accel, b.gyro = means(s.samples[b.from:b.to])
			steady = append(steady, b)
			for k, rate := range b.gyro.Array() {
				rates[k] = append(rates[k], rate)
			}
		}
		first = next
	}
	if len(steady) == 0 {
		return nil
	}

	// A turn about the vertical can be as steady as a rest, but its rate is not the usual one.
	bias, end := geo.Vec3{X: stats.Quantile(rates[0], 0.5), Y: stats.Quantile(rates[1], 0.5), Z: stats.Quantile(rates[2], 0.5)}, 0
	for _, b := range steady {
		if b.gyro.Sub(bias).Norm() > maxRestRateRadPerS {
			continue
		}
		r := rest{samples: s.samples[b.from:b.to], accel: b.accel, gyro: b.gyro}
		if turn := s.samples[end:b.from]; end > 0 && seconds(turn) <= maxTurnSeconds {
			r.turn = turn
		}
		rests, end = append(rests, r), b.to
	}
	return rests
}
