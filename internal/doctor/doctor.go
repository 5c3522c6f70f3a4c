// Package doctor checks a rig against its settings, and says what to do about each fault. For a
// rig with no settings it suggests some. It touches only the devices that it is given.
package doctor

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"navd/internal/clock/pps"
	"navd/internal/config"
	"navd/internal/daemon"
	"navd/internal/engine"
	"navd/internal/gnss/link"
	"navd/internal/imu/devices"
)

// timeLimit ends a check whose device never returns. The slowest honest one, a search through
// every baud rate, takes half of it.
const timeLimit = 30 * time.Second

// Host is the machine under examination.
type Host struct {
	devices.Host
	OpenPort  func(device string, s link.Settings) (link.Port, error)
	OpenPulse func(pps.Line) (pps.Input, error)
}

type verdict string

const (
	pass verdict = "ok"
	warn verdict = "warn" // navd will run, but not at its best
	fail verdict = "FAIL"
	skip verdict = "skip"
)

// finding is one line of the report.
type finding struct {
	verdict     verdict
	check, text string
}

type findings []finding

func (f *findings) add(v verdict, check, format string, args ...any) {
	*f = append(*f, finding{v, check, fmt.Sprintf(format, args...)})
}

// String keeps to one line, and keeps a device's words from steering the terminal.
func (f finding) String() string {
	text := strings.Map(func(r rune) rune {
		if !strconv.IsPrint(r) {
			return ' '
		}
		return r
	}, f.text)
	return fmt.Sprintf("%-4s  %-10s  %s", f.verdict, f.check, text)
}

// examination is a group of checks that share a device.
type examination struct {
	name string
	run  func(context.Context, config.Settings, Host) findings
}

// Examine writes a line to out for each check, and returns an error if any has failed. The
// devices are examined side by side, and should be at rest.
func Examine(ctx context.Context, s config.Settings, host Host, out io.Writer) error {
	ctx, cancel := limited(ctx)
	defer cancel()
	settings := finding{pass, "settings", fmt.Sprintf("imu.driver %q, vehicle %q", s.IMU.Driver, engine.VehicleNames()[s.Vehicle])}
	if err := daemon.CheckSettings(s); err != nil {
		_, _ = fmt.Fprintln(out, finding{fail, "settings", err.Error()}) // err matters more than a failure to write it
		return err
	}

	examinations := []examination{{"input", examineInput}, {"imu", examineIMU}, {"receiver", examineReceiver}, {"pps", examinePulses}}
	results := make([]chan findings, len(examinations))
	for i, e := range examinations {
		results[i] = make(chan findings, 1)
		go func() { results[i] <- e.run(ctx, s, host) }()
	}
	var failed []string
	write := func(found findings) (err error) {
		for _, f := range found {
			if f.verdict == fail {
				failed = append(failed, f.check)
			}
			_, err = fmt.Fprintln(out, f)
		}
		return err
	}
	err := write(findings{settings})
	for i, e := range examinations {
		err = cmp.Or(err, write(await(ctx, e.name, results[i])))
	}
	switch {
	case err != nil:
		return fmt.Errorf("standard output: %w", err)
	case len(failed) > 0:
		return fmt.Errorf("checks failed: %s; their lines say what to do", strings.Join(failed, ", "))
	}
	return nil
}

func limited(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, timeLimit,
		fmt.Errorf("no result after %v: the device or its kernel driver hangs; unplug it, or reboot", timeLimit))
}

// await returns a result, or once ctx has ended, a failure in its place.
func await(ctx context.Context, name string, result <-chan findings) findings {
	select {
	case found := <-result:
		return found
	case <-ctx.Done():
	}
	select {
	case found := <-result: // it was ready in time, behind one that was not
		return found
	default:
		return findings{{fail, name, context.Cause(ctx).Error()}}
	}
}
