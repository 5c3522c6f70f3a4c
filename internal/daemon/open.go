package daemon

import (
	"errors"
	"fmt"

	"navd/internal/clock/pps"
	"navd/internal/config"
	"navd/internal/output"
)

// Open returns the daemon that the settings describe. A wrong setting or a port in use
// is an error. An absent device is none, since it may come later.
func Open(s config.Settings) (*Daemon, error) {
	if err := checkLive(s); err != nil {
		return nil, &config.Error{Place: "settings", Err: err}
	}
	sinks, err := OpenSinks(s)
	if err != nil {
		return nil, err
	}
	rows, err := listenRows(s.Input.Listen, s.IMU.Driver == config.DriverStream)
	if err != nil {
		closeSinks(sinks)
		return nil, err
	}
	sources := []Source{rows}
	if s.GNSS.Device != "" {
		sources = append(sources, newSerialSource(s))
	}
	d := New(s.Engine(), sources, sinks)
	if s.GNSS.PPS.Device != "" {
		d.addPulses(pps.Line(s.GNSS.PPS), pps.Open)
	}
	return d, nil
}

// checkLive refuses the settings that the daemon could only ignore.
func checkLive(s config.Settings) error {
	if s.IMU.Driver != config.DriverStream && s.IMU.Driver != config.DriverNone {
		return fmt.Errorf("imu.driver: this version has no driver %q: use %q, and send rows to input.listen",
			s.IMU.Driver, config.DriverStream)
	}
	if s.GNSS.Tight {
		return errors.New(`gnss.coupling: this version has no "tight" coupling: use "loose"`)
	}
	return nil
}

// OpenSinks starts the outputs that the settings name.
func OpenSinks(s config.Settings) ([]Sink, error) {
	var sinks []Sink
	for _, c := range s.Output.Streams {
		stream, err := output.Open(c)
		if err != nil {
			closeSinks(sinks)
			return nil, &config.Error{Place: "settings", Err: err}
		}
		sinks = append(sinks, stream)
	}
	return sinks, nil
}

func closeSinks(sinks []Sink) {
	for _, sink := range sinks {
		sink.Close()
	}
}
