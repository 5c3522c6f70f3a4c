package devices

import (
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/config"
	"navd/internal/imu/sampler"
)

// Host is all that a device needs of the machine. Linux returns the real one, and a test
// fills in the fields that its settings call for.
type Host struct {
	Clock sampler.Clock

	// OpenSPI and OpenI2C are called anew for each probe and each set-up, since periph
	// lets a port be connected only once.
	OpenSPI func(config.Bus) (spi.PortCloser, error)
	OpenI2C func(config.Bus) (i2c.BusCloser, error)

	OpenEdges func(config.Line) (sampler.Edges, error)

	// Root is the folder that holds sys and dev, for IIO.
	Root string
}

func (h Host) sleep(d time.Duration) { h.Clock.SleepUntil(h.Clock.Now().Add(d)) }
