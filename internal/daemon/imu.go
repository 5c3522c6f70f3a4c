package daemon

import (
	"context"
	"log/slog"
	"runtime"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/imu"
	"navd/internal/imu/devices"
	"navd/internal/imu/sampler"
)

// imuSource samples an IMU that is wired to the host.
type imuSource struct {
	imu   *devices.IMU
	clock sampler.Clock
}

// NewIMUSource returns the source for a chip or an IIO device. Its only error is a wrong setting.
//
// To run the daemon on an emulator in virtual time, give it a Host whose OpenSPI or OpenI2C
// returns the emulator's bus, and whose Clock moves the emulator on in SleepUntil. Pass the
// source to New, and cancel Run's context from SleepUntil when the time is up. Nothing between
// the source and the sinks reads another clock, so SleepUntil can also hand in the fixes that
// fall due, through a second source's Feed. It must let the daemon catch up every few thousand
// samples (Status().Rows, and Status().Filter), or the rings overflow. The emulated sensor
// needs noise or motion, or it is taken for stuck.
func NewIMUSource(s config.IMU, host devices.Host) (Source, error) {
	device, err := devices.New(s, host)
	if err != nil {
		return nil, &config.Error{Place: "settings", Err: err}
	}
	return &imuSource{device, host.Clock}, nil
}

// Info gives no advice for silence, which the sampler reports as a fault with its cause.
func (s *imuSource) Info() SourceInfo { return SourceInfo{Name: s.imu.String(), Unit: "samples"} }

func (s *imuSource) Run(ctx context.Context, feed *Feed) {
	runtime.LockOSThread() // so that the thread which the kernel wakes goes straight on to read
	defer runtime.UnlockOSThread()
	sampler.New(s.clock).Run(ctx, s.imu.Open, imuFeed{feed})
}

// imuFeed passes on what a sampler observes.
type imuFeed struct{ *Feed }

func (f imuFeed) Read(readings []imu.Reading, at clock.Mono) {
	for i := range readings {
		r := &readings[i]
		if err := r.Check(); err != nil {
			f.Skip(1, err)
			continue
		}
		f.Put(&Input{Event: engine.Event{Kind: engine.KindIMU, IMU: r.Sample}, Basis: BasisMono, Arrival: at, Made: r.Made})
	}
}

func (f imuFeed) Up(info imu.Info) {
	f.Feed.Up()
	f.Fact("chip", info.Part)
	f.Note(slog.LevelInfo, devices.Describe(info))
	for _, note := range info.Notes {
		f.Note(slog.LevelWarn, note)
	}
}

func (f imuFeed) Counted(s sampler.Stats) {
	for _, c := range s.Faults() {
		f.Count(c.Name, c.Total, c.Advice)
	}
}
