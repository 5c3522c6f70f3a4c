package doctor

import (
	"context"
	"math"
	"runtime"
	"strings"
	"time"

	"navd/internal/config"
	"navd/internal/imu/devices"
	"navd/internal/imu/sampler"
)

const (
	// sampleFor is long enough for a rate to some 0.2%, and for one of the sampler's checks.
	sampleFor = 2 * time.Second

	// rateTolerance is well beyond the few percent by which a chip's oscillator is off.
	rateTolerance = 0.1
)

func examineIMU(ctx context.Context, s config.Settings, host Host) (f findings) {
	switch {
	case s.IMU.Driver == config.DriverNone:
		f.add(skip, "imu", `imu.driver is "none", so navd only passes the receiver's solution on`)
	case s.IMU.OnHost():
		if readings := sampleIMU(ctx, s.IMU, host, &f); readings.count > 0 {
			readings.judge(s.IMU.Axes, &f)
		}
	}
	return f
}

// sampleIMU sets the device up as the daemon would, and returns what it gave if it kept working.
func sampleIMU(ctx context.Context, s config.IMU, host Host, f *findings) (readings survey) {
	described, err := devices.New(s, host.Host)
	var device sampler.Device
	if err == nil {
		device, err = described.Open()
	}
	if err != nil {
		f.add(fail, "imu bus", "%v", err)
		return readings
	}
	if s.Driver != config.DriverIIO {
		f.add(pass, "imu bus", "%s can be read and written", described)
	}

	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	sample := sampler.New(host.Clock)
	session, err := sample.Start(device)
	if err != nil {
		device.Close()
		f.add(fail, "imu chip", "%v%s", err, otherChip(s, host))
		return readings
	}
	defer device.Close()
	f.add(pass, "imu chip", "%s", devices.Describe(session.Info))
	for _, note := range session.Info.Notes {
		f.add(warn, "imu chip", "%s", note)
	}
	if err := collect(ctx, session, host.Clock, &readings); err != nil {
		f.add(fail, "imu rate", "%v", err)
		return survey{}
	}

	if rate := readings.rateHz(); math.Abs(rate/session.Info.RateHz-1) > rateTolerance {
		f.add(fail, "imu rate", "%.1f Hz measured, not %.5g: lower imu.rate, or use a faster bus; if it persists, the chip is not the part that it claims to be",
			rate, session.Info.RateHz)
	} else {
		f.add(pass, "imu rate", "%.1f Hz measured", rate)
	}
	for _, fault := range sample.Stats().Faults() {
		if fault.Total > 0 {
			f.add(fail, "imu faults", "%s: %d in %v: %s", fault.Name, fault.Total, sampleFor, fault.Advice)
		}
	}
	return readings
}

// collect times the samples by their reads, since their stamps assume a rate near the nominal one.
func collect(ctx context.Context, session *sampler.Session, c sampler.Clock, into *survey) error {
	for end := c.Now().Add(sampleFor); c.Now() < end && ctx.Err() == nil; {
		readings, at, err := session.Next()
		if err != nil {
			return err
		}
		for i := range readings {
			into.add(&readings[i].Sample, time.Duration(at))
		}
	}
	return context.Cause(ctx)
}

// otherChip says what is on the bus, if that is not what the settings name.
func otherChip(s config.IMU, host Host) string {
	if s.Driver == config.DriverIIO {
		return ""
	}
	found, err := devices.Detect(host.Host, s.Bus, 0)
	named := s
	if found.Apply(&named); err != nil || named == s {
		return ""
	}
	return ". The " + found.Part + " that answers on this bus needs [imu] " + strings.Join(chipLines(found), ", ")
}
