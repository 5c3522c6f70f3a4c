package doctor

import (
	"bytes"
	"context"
	"errors"
	"net"
	"reflect"
	"slices"
	"syscall"
	"time"

	"navd/internal/checkup"
	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/daemon"
	"navd/internal/engine"
	"navd/internal/record"
	"navd/internal/sensor"
	"navd/internal/text"
)

// minRowRateHz is the least at which integration follows a vehicle's motion.
const minRowRateHz = 20

// examineInput checks the port on which every daemon listens, and the rows that are expected there.
func examineInput(ctx context.Context, s config.Settings, _ Host) (f findings) {
	at := s.Input.Listen
	conn, err := net.ListenPacket(at.Network, at.Address)
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		f.add(fail, "input", "%v is in use, most likely by a running navd, which then holds the devices too: stop it, or choose another input.listen", at)
		return f
	case err != nil:
		f.add(fail, "input", "%v: give input.listen an address of this host, and a port above 1023", err)
		return f
	}
	defer func() { _ = conn.Close() }() // it was only read
	f.add(pass, "input", "%v is free", at)
	streamed, wheeled := s.IMU.Driver == config.DriverStream, s.Vehicle == engine.Car || s.Vehicle == engine.Rover
	cfg := s.Engine()
	if checkup.NeedsPlace(&cfg) && !s.HasPositionSource() {
		f.add(warn, "position", "%s", checkup.Adrift)
	}
	if !streamed && s.Vehicle == engine.Handheld && reflect.ValueOf(s.Sensors).IsZero() { // nothing suggests that any will come
		return f
	}

	ctx, cancel := context.WithTimeout(ctx, sampleFor)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	rows := rowSurvey{rig: &cfg.Sensors}
	for datagram := make([]byte, 1<<16); ; {
		n, _, err := conn.ReadFrom(datagram)
		if err != nil {
			break
		}
		rows.take(datagram[:n], clock.Now())
	}

	if rows.bad > 0 {
		name := "rows"
		switch {
		case slices.Max(rows.readings[:]) > 0: // they may be any sensor's
		case streamed:
			name = "imu rows"
		case wheeled:
			name = "wheel rows"
		}
		f.add(fail, name, "%d bad rows: correct the sender; the last: %v", rows.bad, rows.lastBad)
	}
	if rows.wheels > 0 {
		level, advice := pass, ""
		if !wheeled {
			level, advice = warn, `, and unused: set vehicle to "car" or "rover"`
		}
		f.add(level, "wheel rows", "%d in %v, as %s%s", rows.wheels, sampleFor, rows.wheelForm, advice)
	}
	rows.judgeReadings(daemon.UnusableReadings(&cfg), &f)
	switch rate := rows.rateHz(); {
	case !streamed:
		return f
	case rows.count == 0:
		f.add(fail, "imu rows", "none in %v: start the program that sends them to %v, or name a chip in imu.driver", sampleFor, at)
		return f
	case rate < minRowRateHz:
		f.add(fail, "imu rows", "%.1f Hz is too slow to navigate by: send 100 Hz or more", rate)
	default:
		f.add(pass, "imu rows", "%.1f Hz measured", rate)
	}
	rows.judge(s.IMU.Axes, &f)
	return f
}

type rowSurvey struct {
	survey
	parser  record.JSONParser
	bad     int
	lastBad error

	wheels    int
	wheelForm string

	rig       *sensor.Rig
	readings  [sensor.Kinds]int
	strangers []int // transponders that the rig lacks
}

func (r *rowSurvey) judgeReadings(unusable [sensor.Kinds]error, f *findings) {
	for kind := range sensor.Kinds {
		switch name, n := kind.String()+" rows", r.readings[kind]; {
		case n == 0:
		case unusable[kind] != nil:
			f.add(fail, name, "%v", unusable[kind])
		default:
			f.add(pass, name, "%d in %v", n, sampleFor)
		}
	}
	if len(r.strangers) > 0 && len(r.rig.LBL.Transponders) > 0 {
		slices.Sort(r.strangers)
		f.add(warn, "transponders", "unknown, so their rows are rejected: %v: add them to lbl.transponders", slices.Compact(r.strangers))
	}
}

func (r *rowSurvey) take(datagram []byte, arrival clock.Mono) {
	for line := range bytes.Lines(text.Decode(datagram)) {
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		if m, err := r.parser.Parse(line); err != nil {
			r.bad, r.lastBad = r.bad+1, err
		} else if m.Event.Kind == engine.KindIMU {
			r.add(&m.Event.IMU, time.Duration(arrival))
		} else if reading := &m.Event.Reading; m.Event.Kind == engine.KindReading {
			r.readings[reading.Kind]++
			if id, unknown := r.rig.Stranger(reading); unknown {
				r.strangers = append(r.strangers, id)
			}
		} else if m.Event.Kind == engine.KindWheel {
			r.wheels, r.wheelForm = r.wheels+1, "speeds"
			if m.Event.Wheel.Counts {
				r.wheelForm = "ticks"
			}
		}
	}
}
