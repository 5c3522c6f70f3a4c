package daemon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"syscall"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/record"
	"navd/internal/sensor"
	"navd/internal/text"
)

const (
	maxDatagramBytes = 1 << 16

	// receiveBufferBytes is asked of the kernel, which gives up to net.core.rmem_max.
	// It holds some 10 s of rows at 1 kHz.
	receiveBufferBytes = 8 << 20

	// drainLimit ends the last reading of the socket, should a sender outrun it.
	drainLimit = time.Second

	// readRetry keeps a socket that fails at once from spinning.
	readRetry = 100 * time.Millisecond
)

var errUnwantedIMU = errors.New(`an imu row, but imu.driver is not "stream"`)

// rowSource reads JSON rows from a UDP port.
type rowSource struct {
	conn     *net.UDPConn
	reader   *datagramReader
	takesIMU bool
	unusable [sensor.Kinds]error
	warning  string // of the settings, to be told at the start
	ration   ration
	parser   record.JSONParser
	rows     []Input // of one datagram
}

func listenRows(at config.Endpoint, takesIMU bool) (*rowSource, error) {
	conn, err := net.ListenPacket(at.Network, at.Address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("input.listen: %v: address already in use: stop the program that has it, or choose another port", at)
	} else if err != nil {
		return nil, fmt.Errorf("input.listen: %v: %w: give an address of this host, and a port above 1023", at, err)
	}
	s := &rowSource{conn: conn.(*net.UDPConn), takesIMU: takesIMU, ration: newRation()}
	if s.reader, err = newDatagramReader(s.conn); err != nil {
		return nil, errors.Join(fmt.Errorf("input.listen: %v: %w", at, err), conn.Close())
	}
	_ = s.conn.SetReadBuffer(receiveBufferBytes) // the default size serves, with less margin
	return s, nil
}

func (s *rowSource) Info() SourceInfo {
	info := SourceInfo{Name: "udp://" + s.conn.LocalAddr().String(), Unit: unitRows}
	if s.takesIMU {
		info.IfSilent = "check that the IMU's program runs, and sends its rows here"
	}
	return info
}

func (s *rowSource) Run(ctx context.Context, feed *Feed) {
	defer func() { _ = s.conn.Close() }()
	defer context.AfterFunc(ctx, func() { _ = s.conn.SetReadDeadline(time.Unix(1, 0)) })()
	if s.warning != "" {
		feed.Note(slog.LevelWarn, s.warning)
	}
	for {
		switch datagram, arrival, err := s.reader.next(); {
		case err == nil:
			s.parse(datagram, arrival, feed)
		case errors.Is(err, os.ErrDeadlineExceeded):
			s.drain(feed)
			return
		default:
			feed.Skip(1, err)
			if !sleep(ctx, readRetry) {
				return
			}
		}
	}
}

// drain takes what the kernel still holds.
func (s *rowSource) drain(feed *Feed) {
	for end := clock.Now().Add(drainLimit); ; {
		datagram, arrival, err := s.reader.held()
		if err != nil || arrival > end {
			return
		}
		s.parse(datagram, arrival, feed)
	}
}

func (s *rowSource) parse(datagram []byte, arrival clock.Mono, feed *Feed) {
	s.rows = s.rows[:0]
	samples, refused := 0, uint64(0)
	for line := range bytes.Lines(text.Decode(datagram)) {
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		if !s.ration.admits(arrival) {
			refused++
			continue
		}
		m, err := s.parser.Parse(line)
		if err == nil && m.Event.Kind == engine.KindIMU && !s.takesIMU {
			err = errUnwantedIMU
		} else if err == nil && m.Event.Kind == engine.KindReading {
			err = s.unusable[m.Event.Reading.Kind]
		}
		if err != nil {
			feed.Skip(1, err)
			continue
		}
		in := Input{Event: m.Event, Arrival: arrival, Made: arrival}
		switch m.Stamp {
		case record.StampTime:
			in.Basis = BasisSender
		case record.StampMono:
			in.Basis, in.Made = BasisMono, m.Mono
		case record.StampDelay:
			in.Basis, in.Made = BasisArrival, arrival.Add(-m.Delay)
		case record.StampNone: // what has just come is the reply, not the ping
			in.Basis, in.Made = BasisArrival, arrival.Add(-in.span())
		}
		if m.Event.Kind == engine.KindIMU {
			samples++
		}
		s.rows = append(s.rows, in)
	}
	if refused > 0 {
		feed.Skip(refused, errTooManyRows)
	}
	for i := range s.rows {
		in := &s.rows[i]
		if in.Event.Kind == engine.KindIMU {
			samples--
		}
		in.Following = samples
		feed.Put(in)
	}
}
