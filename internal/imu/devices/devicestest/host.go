// Package devicestest makes a devices.Host of an emulated chip, on virtual time.
package devicestest

import (
	"fmt"
	"io/fs"
	"math/rand/v2"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/devices"
	"navd/internal/imu/emu"
	"navd/internal/imu/sampler"
)

// The paths of the Host's buses.
const (
	SPI     = "/dev/spidev0.0"
	GyroSPI = "/dev/spidev0.1"
	I2C     = "/dev/i2c-1"
)

// Host returns a machine with the bench's I2C bus and data-ready line, and a chip's ports as SPI and GyroSPI.
func Host(b *emu.Bench, ports ...func() spi.PortCloser) devices.Host {
	return devices.Host{
		Clock: bench{b},
		OpenSPI: func(bus config.Bus) (spi.PortCloser, error) {
			if bus.Number != 0 || bus.Select >= len(ports) {
				return nil, fmt.Errorf("%s: %w", bus.Path, fs.ErrNotExist)
			}
			return ports[bus.Select](), nil
		},
		OpenI2C:   func(config.Bus) (i2c.BusCloser, error) { return b.I2C(), nil },
		OpenEdges: func(config.Line) (sampler.Edges, error) { return bench{b}, nil },
	}
}

// Resting is what a chip senses at rest: the given force, and a few counts of noise.
func Resting(forceMPerS2 geo.Vec3) emu.Signal {
	random := rand.New(rand.NewPCG(1, 1))
	noise := func(sigma float64) geo.Vec3 {
		return geo.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Scale(sigma)
	}
	return emu.SignalFunc(func(_, _ clock.Mono) imu.Sample {
		return imu.Sample{AccelMPerS2: forceMPerS2.Add(noise(0.02)), GyroRadPerS: noise(0.002), TempC: 25}
	})
}

type bench struct{ *emu.Bench }

func (b bench) SleepUntil(t clock.Mono) { b.Sleep(t.Sub(b.Now())) }

func (b bench) Wait(deadline clock.Mono) (newest clock.Mono, err error) {
	for edge, ok := b.WaitEdge(max(0, deadline.Sub(b.Now()))); ok; edge, ok = b.WaitEdge(0) {
		newest = edge
	}
	return newest, nil
}

func (bench) Close() error { return nil }
