package daemon

import (
	"errors"

	"navd/internal/checkup"
	"navd/internal/clock/pps"
	"navd/internal/config"
	"navd/internal/fieldlog/store"
	"navd/internal/imu/devices"
	"navd/internal/output"
	"navd/internal/web"
)

// Open returns the daemon that the settings describe. A wrong setting or a port in use
// is an error. An absent device is none, since it may come later.
func Open(s config.Settings) (*Daemon, error) {
	if err := CheckSettings(s); err != nil {
		return nil, err
	}
	if s.Web.Listen == "" {
		return assemble(s)
	}
	server, err := web.Listen(s.Web.Listen) // first, since a second navd must leave the first's ports and files alone
	if err != nil {
		return nil, err
	}
	d, err := assemble(s)
	if err != nil {
		server.Close()
		return nil, err
	}
	d.Show(server, s.Output.MaxSigmaM)
	return d, nil
}

// assemble opens the sources and the sinks.
func assemble(s config.Settings) (*Daemon, error) {
	var sampled []Source
	if s.IMU.OnHost() {
		source, err := NewIMUSource(s.IMU, devices.Linux())
		if err != nil {
			return nil, err
		}
		sampled = append(sampled, source)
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
	sources := append([]Source{rows}, sampled...)
	receiver := newSerialSource(s)
	if s.GNSS.Device != "" {
		sources = append(sources, receiver)
	}
	memory := openMemory(s) // last, so that a navd that cannot start sets nothing aside
	cfg := memory.loaded.Start(s.Engine())
	if rows.unusable = UnusableReadings(&cfg); checkup.NeedsPlace(&cfg) && !s.HasPositionSource() {
		rows.warning = checkup.Adrift
	}
	d := New(cfg, sources, sinks)
	d.memory, receiver.raw = memory, d.newRawFeed(s, memory.orbits)
	if s.GNSS.PPS.Device != "" {
		d.addPulses(pps.Line(s.GNSS.PPS), pps.Open)
	}
	if s.Base.URL != (config.Endpoint{}) {
		d.addCorrections(s)
	}
	if s.Log.Enabled {
		d.addLog(store.OS{}, s, memory.files)
	}
	return d, nil
}

// CheckSettings refuses, with a *config.Error, the settings that the daemon could only
// ignore. It touches no device.
func CheckSettings(s config.Settings) error {
	var err error
	switch {
	case s.GNSS.Device == "" && s.GNSS.Tight:
		err = errors.New(`gnss.coupling: "tight" takes a receiver's raw data: name its port in gnss.device`)
	case s.GNSS.Device == "" && s.IMU.Driver == config.DriverUblox:
		err = errors.New(`imu.driver: "ublox" is the receiver's own IMU: name the receiver's port in gnss.device`)
	case s.IMU.OnHost():
		err = devices.Check(s.IMU)
	}
	for _, c := range s.Output.Streams {
		if err == nil {
			err = output.Check(c, s)
		}
	}
	if err != nil {
		return &config.Error{Place: "settings", Err: err}
	}
	return nil
}

// OpenSinks starts the outputs that the settings name.
func OpenSinks(s config.Settings) ([]Sink, error) {
	var sinks []Sink
	for _, c := range s.Output.Streams {
		stream, err := output.Open(c, s)
		if err != nil {
			closeSinks(sinks)
			return nil, err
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
