package devices

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/config"
	"navd/internal/imu/chip"
)

// Found is a chip that has answered, and the settings that reach it.
type Found struct {
	Driver, Part         string
	Address, GyroAddress uint16 // on I2C
	NeedsGyroBus         bool   // the gyro is on another SPI port
}

// Apply makes s name the chip.
func (f Found) Apply(s *config.IMU) {
	s.Driver, s.Address, s.GyroAddress = f.Driver, f.Address, cmp.Or(s.GyroAddress, f.GyroAddress)
}

// Detect finds the chip on a bus by its identity register. On I2C it tries the given address,
// or if that is 0, the addresses that the supported chips can have.
func Detect(host Host, bus config.Bus, address uint16) (Found, error) {
	var search search
	var err error
	if bus.IsSPI {
		err = search.onSPI(host, bus)
	} else {
		err = search.onI2C(host, bus, address)
	}
	switch {
	case err != nil || search.found.Driver != "":
		return search.found, err
	case len(search.unknown) > 0:
		return Found{}, fmt.Errorf("the chip on %s is unknown (%s): if it is compatible with a supported one, name that in imu.driver, "+
			"and set imu.accept_id", bus.Path, strings.Join(search.unknown, "; "))
	}
	return Found{}, fmt.Errorf("nothing answers on %s: check the chip's supply and wiring, and imu.bus", bus.Path)
}

// search gathers what the probes say.
type search struct {
	found   Found
	unknown []string
}

// take notes one probe's result, and reports whether it has found the model.
func (s *search) take(m *model, address uint16, part string, err error) bool {
	if id, ok := errors.AsType[*chip.IdentityError](err); ok && !id.Silent() {
		seen := fmt.Sprintf("register 0x%02X reads 0x%02X", id.Reg.Addr, id.Got)
		if address != 0 {
			seen += fmt.Sprintf(" at address 0x%02X", address)
		}
		if !slices.Contains(s.unknown, seen) {
			s.unknown = append(s.unknown, seen)
		}
	}
	if err != nil || !strings.HasPrefix(part, m.part) {
		return false
	}
	s.found = Found{Driver: m.driver, Part: part, Address: address, NeedsGyroBus: m.twoDies && address == 0}
	return true
}

func (s *search) onSPI(host Host, bus config.Bus) error {
	for i := range models {
		m := &models[i]
		if m.probeSPI == nil {
			continue
		}
		port, err := host.OpenSPI(bus)
		if err != nil {
			return err
		}
		part, err := m.probeSPI(pacedPort{port, host})
		closers{port}.close()
		if s.take(m, 0, part, err) {
			break
		}
	}
	return nil
}

// A chip of unknown kind is probed at a speed that all allow, and with a gap before each
// transfer that covers the ADIS16470's stall time.
const (
	probeSpeed = physic.MegaHertz
	probeGap   = 50 * time.Microsecond
)

type pacedPort struct {
	spi.Port
	host Host
}

func (p pacedPort) Connect(f physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	c, err := p.Port.Connect(min(f, probeSpeed), mode, bits)
	return pacedConn{c, p.host}, err
}

type pacedConn struct {
	spi.Conn
	host Host
}

func (c pacedConn) Tx(w, r []byte) error {
	c.host.sleep(probeGap)
	return c.Conn.Tx(w, r)
}

func (s *search) onI2C(host Host, bus config.Bus, only uint16) error {
	b, err := host.OpenI2C(bus)
	if err != nil {
		return err
	}
	defer closers{b}.close()
	for i := range models {
		m := &models[i]
		addresses := m.addresses
		if only != 0 && m.probeI2C != nil {
			addresses = []uint16{only}
		}
		for _, address := range addresses {
			if part, err := m.probeI2C(b, address); s.take(m, address, part, err) {
				if m.twoDies {
					s.found.GyroAddress = gyroAddress(b)
				}
				return nil
			}
		}
	}
	return nil
}

// boschGyro is the identity of a BMI088's gyro, which has an address pin or chip select of its own.
var boschGyro = chip.Identity{Reg: chip.Reg{Name: "GYRO_CHIP_ID"}, Parts: []chip.Part{{ID: 0x0F}}}

// gyroAddress returns where a BMI088's gyro answers, or 0.
func gyroAddress(b i2c.Bus) uint16 {
	for _, address := range []uint16{0x68, 0x69} {
		if _, err := boschGyro.Probe(chip.OnI2C(b, address, 0)); err == nil {
			return address
		}
	}
	return 0
}

// FindGyro returns the SPI port among the buses on which a BMI088's gyro answers, or none.
func FindGyro(host Host, buses []config.Bus) config.Bus {
	for _, bus := range buses {
		if bus.IsSPI && hasGyro(host, bus) {
			return bus
		}
	}
	return config.Bus{}
}

func hasGyro(host Host, bus config.Bus) bool {
	port, err := host.OpenSPI(bus)
	if err != nil {
		return false
	}
	defer closers{port}.close()
	b, err := chip.OnSPI(port, chip.SPI{Speed: probeSpeed, Mode: spi.Mode3})
	if err == nil {
		_, err = boschGyro.Probe(b)
	}
	return err == nil
}
