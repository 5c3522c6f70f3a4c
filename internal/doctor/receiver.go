package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/clock/pps"
	"navd/internal/config"
	"navd/internal/gnss"
	"navd/internal/gnss/link"
)

const (
	// pulseWait is a second, and room for a pulse that was just missed.
	pulseWait = 1500 * time.Millisecond

	// pulseTolerance is far beyond a crystal's drift and an interrupt's latency.
	pulseTolerance = 2 * time.Millisecond
)

const noFrames = "no UBX or NMEA at any rate: check the port's name, the receiver's supply, and that its TX goes to the host's RX"

func receiverName(r *link.Report) string {
	return cmp.Or(r.Facts[link.FactReceiver], "a receiver that has not named itself")
}

func surveyPort(ctx context.Context, host Host, device string, s link.Settings) (link.Report, error) {
	return link.Survey(ctx, func(s link.Settings) (link.Port, error) { return host.OpenPort(device, s) }, s)
}

// examineReceiver ends with the corrections, as a caster may need the receiver's position and time.
func examineReceiver(ctx context.Context, s config.Settings, host Host) (f findings) {
	var r link.Report
	defer func() { examineCorrections(ctx, s, &r, &f) }()
	g := s.GNSS
	if g.Device == "" {
		f.add(skip, "receiver", "gnss.device is not set, so a position can only come as rows of type fix")
		return f
	}
	r, err := surveyPort(ctx, host, g.Device, link.Settings{Baud: g.Baud, Configure: g.Configure})
	if err != nil {
		f.add(fail, "receiver", "%v", err)
		return f
	}
	if r.Baud == 0 {
		f.add(pass, "receiver", "%s can be opened", g.Device)
		f.add(fail, "baud", noFrames)
		return f
	}
	f.add(pass, "receiver", "%s on %s", receiverName(&r), g.Device)
	judgeLine(&r, g, &f)
	for _, warning := range r.Warnings {
		f.add(warn, "receiver", "%s", warning)
	}
	judgeFix(&r, g, &f)
	if s.IMU.Driver == config.DriverUblox {
		judgeOwnIMU(&r, g, &f)
	}
	return f
}

// willBeSetUp reports whether the daemon can mend what the receiver now sends.
func willBeSetUp(r *link.Report, g config.GNSS) bool {
	return g.Configure && r.Facts[link.FactReceiver] != ""
}

func judgeLine(r *link.Report, g config.GNSS, f *findings) {
	line := fmt.Sprintf("%d bit/s, %.0f%% used", r.Baud, 100*r.Load)
	if r.Load == 0 {
		line = fmt.Sprintf("%d bit/s", r.Baud)
	}
	switch {
	case r.NeededBaud != 0 && !willBeSetUp(r, g):
		f.add(fail, "baud", "%s: set the receiver to %d bit/s, or have it send less", line, r.NeededBaud)
	case r.NeededBaud != 0:
		f.add(warn, "baud", "%s: what it sends now needs %d bit/s; navd run will set it up anew", line, r.NeededBaud)
	case g.Baud != 0 && g.Baud != r.Baud:
		f.add(warn, "baud", "%s, not the %d of gnss.baud: correct that, or leave it out", line, g.Baud)
	default:
		// Those that have only a number are for the most part answers to the survey's polls.
		names := slices.DeleteFunc(slices.Sorted(maps.Keys(r.Messages)), func(name string) bool { return strings.HasPrefix(name, "UBX-") })
		f.add(pass, "baud", "%s; it sends %s", line, cmp.Or(strings.Join(names, ", "), "nothing that navd knows"))
	}
}

func judgeFix(r *link.Report, g config.GNSS, f *findings) {
	const sky = "connect the antenna, give it a view of the sky, and allow a minute"
	switch fix := &r.Fix; {
	case r.Epochs == 0 && !sendsSolutions(r) && willBeSetUp(r, g):
		f.add(warn, "fix", "unknown, as the receiver sends no solution now: navd run will turn that on")
	case r.Epochs == 0 && !sendsSolutions(r):
		f.add(fail, "fix", "the receiver sends no solution: turn on NAV-PVT, or GGA and RMC; gnss.configure = true does it for a u-blox")
	case fix.Quality == gnss.None:
		f.add(fail, "fix", "none: %s", sky)
	case !fix.HasHeight:
		f.add(warn, "fix", "2D, from %d satellites: %s", fix.Satellites, sky)
	default:
		f.add(pass, "fix", "%s, from %d satellites, %.3g a second", fix.Quality, fix.Satellites, r.RateHz)
	}
}

func sendsSolutions(r *link.Report) bool {
	return slices.ContainsFunc([]string{"NAV-PVT", "GGA", "RMC", "GNS", "GLL"}, func(name string) bool { return r.Messages[name] > 0 })
}

func judgeOwnIMU(r *link.Report, g config.GNSS, f *findings) {
	switch {
	case r.Messages["ESF-RAW"] > 0:
		f.add(pass, "imu", "the receiver sends ESF-RAW; its rate and gravity are not checked")
	case willBeSetUp(r, g):
		f.add(warn, "imu", "the receiver sends no ESF-RAW now: navd run will ask for it, and say so if this model has no IMU")
	default:
		f.add(fail, "imu", "the receiver sends no ESF-RAW: turn it on, or let gnss.configure do so; it takes a u-blox with an IMU")
	}
}

func examinePulses(_ context.Context, s config.Settings, host Host) (f findings) {
	line := s.GNSS.PPS
	if line.Device == "" {
		f.add(skip, "pps", "gnss.pps is not set, so time comes from the arrival of messages")
		return f
	}
	input, err := host.OpenPulse(pps.Line(line))
	if err != nil {
		f.add(fail, "pps", "%v", err)
		return f
	}
	defer func() { _ = input.Close() }() // it was only read
	var edges [3]clock.Mono              // the first may be an old one, which the kernel has kept
	for i := 0; i < len(edges) && err == nil; i++ {
		edges[i], err = input.Wait(pulseWait)
	}
	switch interval := edges[2].Sub(edges[1]); {
	case errors.Is(err, pps.ErrNoPulse):
		f.add(fail, "pps", "no pulse on %v: check the wire and gnss.pps; most receivers pulse only once they have a fix", line)
	case err != nil:
		f.add(fail, "pps", "%v", err)
	case (interval - time.Second).Abs() > pulseTolerance:
		f.add(fail, "pps", "edges %v apart on %v: set the receiver's time pulse to 1 Hz, and check the wire for noise", interval, line)
	default:
		f.add(pass, "pps", "pulses %.6f s apart on %v", interval.Seconds(), line)
	}
	return f
}
