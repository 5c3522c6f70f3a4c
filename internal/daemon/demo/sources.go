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

// play delivers the robot's events of one kind, each at its time of arrival.
func (p playback) play(ctx context.Context, kind engine.Kind, deliver func(engine.Event, clock.Mono)) {
	for arrival, ev := range p.robot.Events() {
		if ev.Kind != kind {
			continue
		}
		if !p.wait(ctx, arrival.Sub(p.start)) {
			return
		}
		deliver(ev, clock.Now())
	}
}

type imuSource struct{ playback }

func (imuSource) Info() daemon.SourceInfo { return daemon.SourceInfo{Name: "sim:imu"} }

func (s imuSource) Run(ctx context.Context, feed *daemon.Feed) {
	s.play(ctx, engine.KindIMU, func(ev engine.Event, now clock.Mono) {
		feed.Put(&daemon.Input{Event: ev, Basis: daemon.BasisSender, Arrival: now, Made: now})
	})
}

// receiverSource speaks UBX, so that the fixes take the way of a real receiver's.
type receiverSource struct{ playback }

func (receiverSource) Info() daemon.SourceInfo {
	info := daemon.ReceiverInfo("sim:receiver")
	info.IfSilent = "the simulated robot is under cover, and goes on by its IMU"
	return info
}

func (s receiverSource) Run(ctx context.Context, feed *daemon.Feed) {
	fixes := daemon.NewReceiverFeed(feed)
	defer fixes.Flush()
	const satellites = 12
	navSat := ubx.AppendNavSat(nil, sky(satellites))
	var frames []byte
	s.play(ctx, engine.KindFix, func(ev engine.Event, now clock.Mono) {
		ev.Fix.Satellites = satellites
		frames = append(ubx.AppendEpoch(frames[:0], &ev.Fix), navSat...)
		fixes.Push(frames, now)
	})
}
