package clock

import "time"

const (
	// Resolution is the least step between two stamps: output rows have six decimals.
	Resolution = time.Microsecond

	// beatMemory is short, since a chip's RC oscillator follows its temperature.
	beatMemory = 16 * time.Second

	// beatMaxDrift is well beyond the few percent by which such an oscillator is off.
	beatMaxDrift = 0.1

	// Stamps close in on the estimated beat with the time constant beatFollowing, and no
	// interval differs from the period by more than the share beatSlew of it.
	beatFollowing = 250 * time.Millisecond
	beatSlew      = 0.01

	// busSlack allows for the time that a read takes.
	busSlack = 2 * time.Millisecond
)

// Burst is what one read of a sensor tells of its timing.
type Burst struct {
	N       int  // samples taken
	Waiting int  // newer ones that stay in the device
	Broken  bool // samples were lost before these
	Lost    int  // how many, or zero if that is not known
	Read    Mono // when the read had ended
	Edge    Mono // the kernel's time of the last data-ready edge before the read, or zero
}

// Beat gives even stamps to the samples of a sensor that runs on its own oscillator, and
// is read in bursts at uneven times. A sample is never read before it is made, so the
// reads that came soonest after their newest sample show the true period and phase.
type Beat struct {
	nominalNs float64
	rules     envelopeRules
	reads     envelope // against the sensor's clock: the count of samples, in nominal periods

	next    int64 // the number of the sample that is stamped next
	last    Mono
	stamped bool
	broken  bool // the next stamp need not follow the last by one period
}

// NewBeat returns the beat of a sensor whose rate is about nominalHz.
func NewBeat(nominalHz float64) *Beat {
	period := Seconds(1 / nominalHz)
	slack := 2*period + busSlack
	return &Beat{nominalNs: 1e9 / nominalHz, rules: envelopeRules{
		memory: max(beatMemory, 400*period), maxDrift: beatMaxDrift, settling: 20 * period,
		fall: slack, rise: slack, patience: max(time.Second/4, 10*period),
	}}
}

// Observe takes in a read. Call Next once for each of its N samples before the next read.
func (b *Beat) Observe(burst Burst) {
	if burst.Broken {
		b.broken = true
		if b.next += int64(burst.Lost); burst.Lost == 0 {
			b.reads.forget(&b.rules)
		}
	}
	if burst.N == 0 {
		return
	}
	seen := burst.Read
	if burst.Edge != 0 && burst.Edge <= seen {
		// The sensor may have gone on between the edge and the read.
		seen = seen.Add(-(seen.Sub(burst.Edge) % b.Period()))
	}
	newest := b.next + int64(burst.N+burst.Waiting-1)
	b.reads.observe(arrival{seen, time.Duration(seen) - b.sensorTime(newest)}, &b.rules)
}

// Next returns the stamp of the next sample. Stamps strictly increase.
func (b *Beat) Next() Mono {
	anchor, period := b.reads.anchor, b.Period()
	sinceAnchor := b.sensorTime(b.next) - (time.Duration(anchor.at) - anchor.lead)
	stamp := anchor.at.Add(time.Duration(float64(sinceAnchor) / (1 - b.reads.drift)))
	if b.stamped {
		even := b.last.Add(period)
		if miss := stamp.Sub(even); !b.broken && miss.Abs() <= b.rules.rise {
			stamp = even.Add(time.Duration(float64(period) * clamp(float64(miss)/float64(beatFollowing), beatSlew)))
		}
		stamp = max(stamp, b.last.Add(max(period/2, Resolution)))
	}
	b.next++
	b.last, b.stamped, b.broken = stamp, true, false
	return stamp
}

// Period returns the estimate of the true time between samples, on the host's clock.
func (b *Beat) Period() time.Duration { return time.Duration(b.nominalNs / (1 - b.reads.drift)) }

func (b *Beat) sensorTime(sample int64) time.Duration {
	return time.Duration(float64(sample) * b.nominalNs)
}
