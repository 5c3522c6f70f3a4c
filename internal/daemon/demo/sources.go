package demo

import (
	"context"
	"time"

	"navd/internal/clock"
	"navd/internal/daemon"
	"navd/internal/engine"
	"navd/internal/gnss/ubx"
	"navd/internal/sim"
)

// playback ties the robot's time to the host's clock.
type playback struct {
	robot *sim.Run
	start clock.Time
	began clock.Mono
}

// wait sleeps until the given time since the start, and reports whether ctx has lasted.
func (p playback) wait(ctx context.Context, until time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(p.began.Add(until).Sub(clock.Now())):
	}
	return ctx.Err() == nil
}

// imuSource plays the whole robot. Were the receiver to keep time by itself, its fixes could
// overtake the samples after the host has been held up.
type imuSource struct {
	playback
	receiver receiverSource
}

// receiverSource lends its feed to the imuSource, until that has ended.
type receiverSource struct {
	feed  chan *daemon.Feed
	ended chan struct{}
}

func newSources(p playback) []daemon.Source {
	receiver := receiverSource{feed: make(chan *daemon.Feed), ended: make(chan struct{})}
	return []daemon.Source{imuSource{p, receiver}, receiver}
}

func (imuSource) Info() daemon.SourceInfo { return daemon.SourceInfo{Name: "sim:imu"} }

// Run delivers each event at its time of arrival. The receiver speaks UBX, so that the fixes
// take the way of a real one's.
func (s imuSource) Run(ctx context.Context, feed *daemon.Feed) {
	const satellites = 12
	defer close(s.receiver.ended)
	fixes := daemon.NewReceiverFeed(<-s.receiver.feed)
	defer fixes.Flush()
	navSat := ubx.AppendNavSat(nil, sky(satellites))
	var frames []byte
	for arrival, ev := range s.robot.Events() {
		since := arrival.Sub(s.start)
		if !s.wait(ctx, since) {
			return
		}
		switch now := s.began.Add(since); ev.Kind {
		case engine.KindIMU:
			feed.Put(&daemon.Input{Event: ev, Basis: daemon.BasisSender, Arrival: now, Made: now})
		case engine.KindFix:
			ev.Fix.Satellites = satellites
			frames = append(ubx.AppendEpoch(frames[:0], &ev.Fix), navSat...)
			fixes.Push(frames, now)
		default: // the robot has no other sensor
		}
	}
}

func (receiverSource) Info() daemon.SourceInfo {
	info := daemon.ReceiverInfo("sim:receiver")
	info.IfSilent = "the simulated robot is under cover, and goes on by its IMU"
	return info
}

func (s receiverSource) Run(_ context.Context, feed *daemon.Feed) {
	s.feed <- feed
	<-s.ended
}
