// Package demo runs the daemon on a simulated robot in real time, and shows how it does.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/daemon"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/output"
	"navd/internal/sim"
	"navd/internal/web"
)

const seed = 1

// Run drives the robot for the duration, or if that is zero until ctx ends, and writes
// a line to out each second. Of the settings it takes the IMU's grade, the lever arm,
// and the tables filter, output and web; the rest of the rig is the simulator's.
func Run(ctx context.Context, s config.Settings, duration time.Duration, out io.Writer, log *slog.Logger) error {
	scenario, cfg := rig(s, duration)
	robot, err := sim.New(scenario)
	if err != nil {
		return err
	}
	var server *web.Server
	if s.Web.Listen != "" {
		if server, err = listenAnyway(s.Web.Listen); err != nil {
			return err
		}
		defer server.Close()
	}
	sinks, err := daemon.OpenSinks(s)
	if err != nil {
		return err
	}
	hushDefault(s.Output.Streams, sinks)
	play := playback{robot: robot, start: scenario.Start, began: clock.Now()}
	d := daemon.New(cfg, newSources(play), sinks)
	if server != nil {
		d.Show(server, s.Output.MaxSigmaM)
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		d.Run(ctx, log)
	}()

	_, err = io.WriteString(out, header)
	for next := time.Second; err == nil && (duration == 0 || next <= duration) && play.wait(ctx, next); next += time.Second {
		row := d.Status().Row.Solution
		_, err = io.WriteString(out, line(next, &row, robot.TruthAt(max(row.Time, scenario.Start), cfg.OutputBody)))
	}
	if err != nil {
		cancel()
		err = fmt.Errorf("standard output: %w", err)
	}
	<-stopped
	return err
}

// listenAnyway takes a free port if the one asked for is in use, as by the real daemon.
func listenAnyway(address string) (*web.Server, error) {
	server, err := web.Listen(address)
	if !errors.Is(err, web.ErrInUse) {
		return server, err
	}
	host, _, _ := net.SplitHostPort(address) // it was well formed, to be in use
	return web.Listen(net.JoinHostPort(host, "0"))
}

// hushDefault makes rows that nobody takes no loss, if the user has asked for no stream.
func hushDefault(streams []config.Stream, sinks []daemon.Sink) {
	if slices.Equal(streams, config.Default().Output.Streams) {
		sinks[0] = unasked{sinks[0]}
	}
}

type unasked struct{ daemon.Sink }

func (u unasked) Status() output.Status {
	s := u.Sink.Status()
	return output.Status{Name: s.Name, Sent: s.Sent}
}

// rig returns the robot, and the engine's settings for it.
func rig(s config.Settings, duration time.Duration) (sim.Scenario, engine.Config) {
	scenario := sim.Demo(seed)
	scenario.DurationS = sim.Forever
	if duration > 0 {
		scenario.DurationS = duration.Seconds()
	}
	scenario.SetGrade(s.IMU.Grade)
	if s.GNSS.LeverBody != (geo.Vec3{}) {
		scenario.GNSS.AntennaBody = s.GNSS.LeverBody
	}
	s.GNSS.LeverBody = scenario.GNSS.AntennaBody
	cfg, asked := scenario.Config(), s.Engine()
	cfg.OutputBody, cfg.MaxDelay = asked.OutputBody, asked.MaxDelay
	return scenario, cfg
}
