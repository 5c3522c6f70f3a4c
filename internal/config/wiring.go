package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Bus is an SPI port or an I2C bus. The zero value is none.
type Bus struct {
	Path   string // "/dev/spidev0.1" or "/dev/i2c-1"
	IsSPI  bool
	Number int
	Select int // an SPI port's chip select
}

// Line is where a pulse comes in: a GPIO line, or a device of the kernel's PPS driver.
type Line struct {
	Device string // "gpiochip0" or "/dev/pps0"; empty: none
	Offset int    // of a GPIO line on its chip
	IsGPIO bool
}

func (l Line) String() string {
	if l.IsGPIO {
		return l.Device + ":" + strconv.Itoa(l.Offset)
	}
	return l.Device
}

var (
	spiForm  = regexp.MustCompile(`^/dev/spidev(0|[1-9]\d{0,4})\.(0|[1-9]\d?)$`)
	i2cForm  = regexp.MustCompile(`^/dev/i2c-(0|[1-9]\d{0,4})$`)
	gpioForm = regexp.MustCompile(`^(?:/dev/)?(gpiochip\d{1,4}):(\d{1,4})$`)
)

// ParseBus reads the path of a bus. It looks at the form alone: the bus may come later.
func ParseBus(path string) (Bus, error) {
	if m := spiForm.FindStringSubmatch(path); m != nil {
		return Bus{Path: path, IsSPI: true, Number: digits(m[1]), Select: digits(m[2])}, nil
	}
	if m := i2cForm.FindStringSubmatch(path); m != nil {
		return Bus{Path: path, Number: digits(m[1])}, nil
	}
	return Bus{}, fmt.Errorf(`%.80q is no bus: name an SPI port such as "/dev/spidev0.0", or an I2C bus such as "/dev/i2c-1"`, path)
}

// digits reads a few digits that a pattern has matched, which cannot fail.
func digits(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func (v value) bus() Bus {
	bus, err := ParseBus(v.text())
	if err != nil {
		v.fail("%w", err)
	}
	return bus
}

func (v value) gpioLine() Line {
	m := gpioForm.FindStringSubmatch(v.text())
	if m == nil {
		v.expected(`a GPIO chip and line, such as "gpiochip0:25"`)
		return Line{}
	}
	return Line{Device: m[1], Offset: digits(m[2]), IsGPIO: true}
}

func (v value) pulseLine() Line {
	switch text := v.text(); {
	case gpioForm.MatchString(text):
		return v.gpioLine()
	case strings.HasPrefix(text, "/") && !strings.Contains(text, "gpiochip"):
		return Line{Device: text}
	}
	v.expected(`a PPS device such as "/dev/pps0", or a GPIO chip and line such as "gpiochip0:18"`)
	return Line{}
}

// i2cAddress reads seven bits, less the addresses that I2C reserves.
func (v value) i2cAddress() uint16 { return uint16(v.hex(0x08, 0x77, "a 7-bit address")) }

// hex reads a whole number that data sheets give in hexadecimal.
func (v value) hex(low, high int64, what string) int64 {
	n, ok := v.data.(int64)
	if !ok || n < low || n > high {
		v.expected(fmt.Sprintf("%s from 0x%02X to 0x%02X, without quotes", what, low, high))
	}
	return n
}

func (v value) baud() int {
	if v.data == int64(0) {
		return 0
	}
	return v.integer(minBaud, maxBaud, "bit/s, or 0 to find it")
}
