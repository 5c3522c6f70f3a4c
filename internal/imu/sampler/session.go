package sampler

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"navd/internal/clock"
	"navd/internal/imu"
)

const (
	// burstReadings is the most that one read takes. More are fetched at once by the next.
	burstReadings = 128

	// A FIFO is polled a little faster than it fills, so that the polls sweep through the
	// sensor's period and some come just after a sample, which shows the Beat its phase.
	// Polls less than leastPoll apart would spend an I2C bus on status registers.
	fifoPollShare = 0.87
	leastPoll     = 1700 * time.Microsecond

	// A device without a FIFO is polled often enough to forgive a late wake-up.
	barePollShare = 0.43

	// edgePatience is how many periods the data-ready line may be quiet before polling takes over.
	edgePatience = 2.5

	checkEvery = time.Second

	// A device has failed after failedReads errors in a row, or silence for silentAfter and
	// silentPeriods together.
	failedReads   = 3
	silentAfter   = 300 * time.Millisecond
	silentPeriods = 5
)

var errSilent = errors.New("the device answers but gives no samples: check its supply")

// Session is one set-up of a device.
type Session struct {
	Info imu.Info

	sampler *Sampler
	device  Device
	beat    *clock.Beat
	period  time.Duration // nominal
	poll    time.Duration

	woke, heard, edged, checked clock.Mono // the last wake-up, sample, edge and check
	behind                      bool       // samples are known to wait
	edgesLive                   bool       // the line announced the last samples
	failures                    int        // reads in a row

	readings [burstReadings]imu.Reading
}

// Start sets the device up.
func (s *Sampler) Start(d Device) (*Session, error) {
	info, err := d.Driver.Start()
	if err != nil {
		return nil, err
	}
	period, now := clock.Seconds(1/info.RateHz), s.clock.Now()
	poll := scale(period, barePollShare)
	if info.Holds > 1 {
		poll = max(scale(period, fifoPollShare), leastPoll)
	}
	return &Session{
		Info: info, sampler: s, device: d, beat: clock.NewBeat(info.RateHz), period: period, poll: min(poll, longestSleep),
		woke: now, heard: now, edged: now, checked: now,
	}, nil
}

func scale(d time.Duration, by float64) time.Duration { return time.Duration(float64(d) * by) }

// Next waits until samples are due, and returns those that have come, if any, with the time
// of the read. They are valid until the next call. After an error the session is over.
func (s *Session) Next() (readings []imu.Reading, at clock.Mono, err error) {
	if err := s.check(); err != nil {
		return nil, 0, err
	}
	edge, err := s.wait()
	if err != nil {
		return nil, 0, fmt.Errorf("imu.data_ready: %w", err)
	}
	stats := &s.sampler.stats
	burst, err := s.device.Driver.Read(s.readings[:])
	at = s.sampler.clock.Now()
	if err != nil {
		stats.BusErrors++
		if s.failures++; s.failures < failedReads {
			return nil, at, nil
		}
		return nil, at, err
	}
	if burst.Broken {
		stats.Overflows++
	}
	s.beat.Observe(clock.Burst{
		N: burst.N, Waiting: burst.Waiting, Lost: burst.Lost, Read: at, Edge: edge,
		Broken: burst.Broken || s.failures > 0, // a read that failed may have taken samples with it
	})
	s.failures, s.behind = 0, burst.N > 0 && burst.Waiting > 0
	if s.device.Edges != nil {
		s.judgeEdge(edge, burst.N)
	}
	if burst.N > 0 {
		s.heard = at
	}
	readings = s.readings[:burst.N]
	return readings, at, s.take(readings)
}

// wait returns when the next read is due, with the time of the data-ready edge if one came.
func (s *Session) wait() (edge clock.Mono, err error) {
	c, due := s.sampler.clock, s.woke.Add(s.poll)
	switch {
	case s.behind:
	case s.edgesLive:
		edge, err = s.device.Edges.Wait(s.woke.Add(scale(s.period, edgePatience)))
	default:
		// A line that is loose, or that chatters, must not set the pace.
		c.SleepUntil(due)
		if s.device.Edges != nil {
			edge, err = s.device.Edges.Wait(due)
		}
	}
	s.woke = c.Now()
	return edge, err
}

// judgeEdge trusts the data-ready line while its edges and the samples come together.
func (s *Session) judgeEdge(edge clock.Mono, samples int) {
	if edge != 0 {
		s.edgesLive, s.edged = samples > 0, edge
	} else if s.woke.Sub(s.edged) >= scale(s.period, edgePatience) {
		s.edgesLive = false
		if samples > 0 && s.woke.Sub(s.edged) >= silentAfter {
			s.sampler.stats.Unannounced += uint64(samples)
		}
	}
}

// check asks about once a second whether the device is still set up, and at once if it is silent.
func (s *Session) check() error {
	silent := s.woke.Sub(s.heard) > silentAfter+silentPeriods*s.period
	if !silent && s.woke.Sub(s.checked) < checkEvery {
		return nil
	}
	s.checked = s.woke
	err := s.device.Driver.Check()
	if err != nil {
		// One spoilt transfer is no reason for a reset.
		if err = s.device.Driver.Check(); err == nil {
			s.sampler.stats.BusErrors++
		}
	}
	if silent {
		return cmp.Or(err, errSilent)
	}
	return err
}

// take stamps and counts readings.
func (s *Session) take(readings []imu.Reading) error {
	sampler := s.sampler
	for i := range readings {
		r := &readings[i]
		if err := sampler.stuck.add(&r.Sample); err != nil {
			if !sampler.isStuck {
				sampler.stats.Stuck++
			}
			sampler.isStuck = true
			return err
		}
		sampler.isStuck = false
		sampler.made = max(cmp.Or(r.Made, s.beat.Next()), sampler.made.Add(clock.Resolution))
		r.Made = sampler.made
		sampler.stats.Samples++
		if r.Clipped {
			sampler.stats.Clipped++
		}
	}
	return nil
}
