package output

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"navd/internal/config"
)

const (
	bitsPerByte = 10 // with the start and stop bits of 8N1

	// The rates that a stream of every sample is taken to have where the settings give none.
	usualIMURateHz = 200
	usualFixRateHz = 5
)

// commonBauds are the speeds that a refusal suggests.
var commonBauds = []int{4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 1500000, 2000000, 3000000, 4000000}

// Check refuses a serial stream that its port could not carry. It touches no device.
func Check(c config.Stream, s config.Settings) error {
	if c.URL.Network != config.SchemeSerial {
		return nil
	}
	if c.URL.Address == filepath.Clean(s.GNSS.Device) {
		return fmt.Errorf("output.streams: %v is the receiver's port, gnss.device: name another port", c.URL)
	}
	rateHz, what := c.RateHz, c.Format
	if rateHz == 0 {
		rateHz, what = cmp.Or(s.IMU.RateHz, usualIMURateHz), c.Format+" for every sample"
		if s.IMU.Driver == config.DriverNone {
			rateHz = cmp.Or(s.GNSS.RateHz, usualFixRateHz)
		}
	}
	rowBits := float64(newFormat(c, s.Output).maxBytes * bitsPerByte)
	neededBaud := rateHz * rowBits
	if neededBaud <= float64(c.URL.Baud) {
		return nil
	}
	remedy := fmt.Sprintf("set rate = %g", roundDown(float64(c.URL.Baud)/rowBits))
	if i := slices.IndexFunc(commonBauds, func(baud int) bool { return float64(baud) >= neededBaud }); i >= 0 {
		remedy += fmt.Sprintf(", or baud=%d", commonBauds[i])
	}
	return fmt.Errorf("output.streams: %v cannot carry %s at %g Hz, which needs %.0f baud: %s", c.URL, what, rateHz, neededBaud, remedy)
}

// roundDown returns a rate that is easy to type.
func roundDown(rateHz float64) float64 {
	if rateHz >= 1 {
		return math.Floor(rateHz)
	}
	return math.Floor(rateHz*100) / 100
}
