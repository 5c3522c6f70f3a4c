// Package devices turns the table [imu] into a driver on an open bus. It knows every chip, finds
// which one is fitted, and says what to do when a bus or a chip cannot be reached.
//
// A new chip is a row in table.go and a name in config.Drivers.
package devices

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"periph.io/x/conn/v3/i2c"

	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/chip"
	"navd/internal/imu/iio"
	"navd/internal/imu/sampler"
)

// errHeld is a bus that another navd is using.
var errHeld = errors.New("held by a running navd: stop that one first")

// IMU is a device as the settings describe it. It need not be there.
type IMU struct {
	settings config.IMU
	host     Host
}

// New checks the settings. Every error is one that no plugging in will mend.
func New(s config.IMU, host Host) (*IMU, error) {
	if err := Check(s); err != nil {
		return nil, err
	}
	d := &IMU{s, host}
	if s.Driver == config.DriverAuto {
		// Only the chip that is fitted can say what it cannot do.
		device, err := d.Open()
		if _, wrong := errors.AsType[*chip.SettingError](err); wrong {
			return nil, err
		} else if err == nil {
			device.Close()
		}
	}
	return d, nil
}

// String names the device by its place.
func (d *IMU) String() string {
	if d.settings.Driver == config.DriverIIO {
		return "iio:" + d.settings.Device
	}
	return d.settings.Bus.Path
}

// Open opens the buses and the data-ready line, and returns the driver, not yet started.
func (d *IMU) Open() (sampler.Device, error) {
	var opened closers
	driver, err := d.driver(&opened)
	var edges sampler.Edges
	if err == nil && d.settings.DataReady.IsGPIO {
		if edges, err = d.host.OpenEdges(d.settings.DataReady); err == nil {
			opened = append(opened, edges)
		}
	}
	if err != nil {
		opened.close()
		return sampler.Device{}, err
	}
	return sampler.Device{Driver: driver, Edges: edges, Close: opened.close}, nil
}

func (d *IMU) driver(opened *closers) (imu.Driver, error) {
	s, opts := d.settings, d.settings.Opts()
	opts.Sleep = d.host.sleep
	switch s.Driver {
	case config.DriverIIO:
		driver, err := iio.New(d.host.Root, s.Device, opts)
		if err == nil {
			*opened = append(*opened, driver)
		}
		return driver, err
	case config.DriverAuto:
		found, err := Detect(d.host, s.Bus, s.Address)
		if err != nil {
			return nil, err
		}
		found.Apply(&s)
		if err := Check(s); err != nil {
			return nil, fmt.Errorf("the chip on %s is a %s: %w", s.Bus.Path, found.Part, err)
		}
	}
	w, err := d.connect(s, opened)
	if err != nil {
		return nil, err
	}
	return modelOf(s.Driver).driverOn(w, opts)
}

func (d *IMU) connect(s config.IMU, opened *closers) (wires, error) {
	if !s.Bus.IsSPI {
		bus, err := d.host.OpenI2C(s.Bus)
		if err != nil {
			return wires{}, err
		}
		*opened = append(*opened, bus)
		return wires{i2c: advisedI2C{bus}, address: s.Address, gyroAddress: s.GyroAddress}, nil
	}
	port, err := d.host.OpenSPI(s.Bus)
	if err != nil {
		return wires{}, err
	}
	*opened = append(*opened, port)
	if s.GyroBus.Path == "" {
		return wires{spi: port}, nil
	}
	gyro, err := d.host.OpenSPI(s.GyroBus)
	if err != nil {
		return wires{}, err
	}
	*opened = append(*opened, gyro)
	return wires{spi: port, gyroSPI: gyro}, nil
}

func modelOf(driver string) *model {
	if i := slices.IndexFunc(models, func(m model) bool { return m.driver == driver }); i >= 0 {
		return &models[i]
	}
	return nil
}

// advisedI2C adds a remedy to the kernel's bare error for a missing acknowledgement.
type advisedI2C struct{ i2c.Bus }

func (b advisedI2C) Tx(addr uint16, w, r []byte) error {
	if err := b.Bus.Tx(addr, w, r); err != nil {
		return fmt.Errorf("nothing answers at 0x%02X (%w): check the supply, the wiring, and that imu.address suits the chip's address pin", addr, err)
	}
	return nil
}

type closers []io.Closer

func (c closers) close() {
	for _, opened := range c {
		_ = opened.Close() // a bus holds nothing that could be lost
	}
}

// Describe puts a set-up into the units of the settings.
func Describe(info imu.Info) string {
	text := fmt.Sprintf("%s at %.5g Hz, ±%.3g g, ±%.0f°/s",
		info.Part, info.RateHz, info.AccelRangeMPerS2/geo.StandardGravity, info.GyroRangeRadPerS/geo.Degree)
	if info.HasMag {
		text += ", with magnetometer"
	}
	return text
}
