package pps

import (
	"errors"
	"time"

	"github.com/warthog618/go-gpiocdev"

	"navd/internal/clock"
)

// edgesKept is how many edges may wait to be read. More than that is noise.
const edgesKept = 16

var errEdgeClock = errors.New("this kernel stamps GPIO edges by the wall clock: use Linux 5.7 or later, or a /dev/pps device")

// Open starts to watch the line. An error says what to do.
func Open(line Line) (Input, error) {
	if !line.IsGPIO {
		return openDevice(line)
	}
	g := &gpio{name: line, edges: make(chan clock.Mono, edgesKept)}
	var err error
	g.line, err = gpiocdev.RequestLine(line.Device, line.Offset,
		gpiocdev.WithConsumer("navd-pps"), gpiocdev.WithRisingEdge, gpiocdev.WithEventHandler(g.take))
	if err != nil {
		return nil, explain(line, err)
	}
	return g, nil
}

// gpio is a line of a GPIO chip.
type gpio struct {
	name Line
	line interface {
		Value() (int, error)
		Close() error
	}
	edges chan clock.Mono
}

func (g *gpio) take(event gpiocdev.LineEvent) {
	select {
	case g.edges <- clock.Mono(event.Timestamp):
	default:
	}
}

func (g *gpio) Wait(timeout time.Duration) (clock.Mono, error) {
	select {
	case edge := <-g.edges:
		if edge > clock.Now() {
			return 0, errEdgeClock
		}
		return edge, nil
	case <-time.After(timeout):
	}
	// A chip that has gone sends no event to say so.
	if _, err := g.line.Value(); err != nil {
		return 0, explain(g.name, err)
	}
	return 0, ErrNoPulse
}

func (g *gpio) Close() error { return g.line.Close() }
