package conformance_test

import (
	"context"
	"log/slog"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/spi"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/daemon"
	"navd/internal/engine"
	"navd/internal/imu"
	"navd/internal/imu/adis16470/adis16470emu"
	"navd/internal/imu/bmi088/bmi088emu"
	"navd/internal/imu/devices"
	"navd/internal/imu/devices/devicestest"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm20948/icm20948emu"
	"navd/internal/imu/icm42688/icm42688emu"
	"navd/internal/imu/lsm6/lsm6emu"
	"navd/internal/imu/mpu/mpuemu"
	"navd/internal/imu/sampler"
)

// catchUpEvery is how far the daemon's stages may fall behind the source, in virtual time.
const catchUpEvery = 20 * time.Millisecond

// fit returns a machine with the chip that a value of imu.driver names.
func fit(b *emu.Bench, driver string) devices.Host {
	var port func() spi.PortCloser
	switch driver {
	case "icm42688":
		port = icm42688emu.New(b).SPI
	case "icm20948":
		port = icm20948emu.New(b).SPI
	case "mpu6050":
		port = mpuemu.New(b, mpuemu.MPU6050).SPI
	case "mpu6500":
		port = mpuemu.New(b, mpuemu.MPU6500).SPI
	case "mpu9250":
		port = mpuemu.New(b, mpuemu.MPU9250).SPI
	case "ism330dhcx":
		port = lsm6emu.New(b, lsm6emu.ISM330DHCX).SPI
	case "lsm6dso":
		port = lsm6emu.New(b, lsm6emu.LSM6DSO).SPI
	case "adis16470":
		port = adis16470emu.New(b).SPI
	case "bmi088":
		c := bmi088emu.New(b)
		return devicestest.Host(b, c.Accel.SPI, c.Gyro.SPI)
	}
	return devicestest.Host(b, port)
}

// pacer is the receiver, and the IMU source's clock. As virtual time passes it hands in the
// fixes, lets the daemon catch up, and at the end of the drive stops it.
type pacer struct {
	sampler.Clock
	drive    *drive
	feeds    chan *daemon.Feed
	feed     *daemon.Feed
	fixes    int
	caughtUp clock.Mono
	stop     context.CancelFunc
}

func (p *pacer) Info() daemon.SourceInfo { return daemon.SourceInfo{Name: "receiver", Receiver: true} }

func (p *pacer) Run(_ context.Context, feed *daemon.Feed) { p.feeds <- feed }

func (p *pacer) SleepUntil(t clock.Mono) {
	p.Clock.SleepUntil(t)
	if p.feed == nil {
		p.feed = <-p.feeds
	}
	now := p.Now()
	for ; p.fixes < len(p.drive.fixes); p.fixes++ {
		fix := p.drive.fixes[p.fixes]
		at := clock.Mono(fix.Time.Sub(p.drive.scenario.Start))
		if at > now {
			break
		}
		p.feed.Put(&daemon.Input{Event: engine.Event{Kind: engine.KindFix, Fix: fix}, Basis: daemon.BasisReceiver, Arrival: at, Made: at})
	}
	if now.Sub(p.caughtUp) >= catchUpEvery {
		p.caughtUp = now
		synctest.Wait()
	}
	if time.Duration(now) >= driveEnd {
		p.stop()
	}
}

// navigate runs the daemon over the drive, on the source that open makes for a clock.
func (d *drive) navigate(t *testing.T, base sampler.Clock, open func(*testing.T, sampler.Clock) daemon.Source) *score {
	result := &score{drive: d}
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		p := &pacer{Clock: base, drive: d, feeds: make(chan *daemon.Feed, 1), stop: stop}
		navd := daemon.New(d.scenario.Config(), []daemon.Source{open(t, p), p}, []daemon.Sink{result})
		navd.Run(ctx, slog.New(slog.DiscardHandler))
		s := navd.Status()
		if source := s.Sources[0]; s.Overflow+s.Unfused+s.Refused.Total()+s.Filter.BadSamples+s.Filter.Holes+source.Bad+source.Faults != 0 {
			t.Errorf("something was lost: %+v", s)
		}
		for _, c := range s.Sources[0].Counts {
			if c.Total != 0 {
				t.Errorf("%s: %d", c.Name, c.Total)
			}
		}
	})
	return result
}

// direct gives the drive's samples as they are, with their true times.
type direct struct {
	drive *drive
	clock sampler.Clock
}

func (direct) Info() daemon.SourceInfo { return daemon.SourceInfo{Name: "direct"} }

func (s direct) Run(ctx context.Context, feed *daemon.Feed) {
	for at := clock.Mono(0); ctx.Err() == nil; {
		from := at
		at = at.Add(driveStep)
		s.clock.SleepUntil(at)
		feed.Put(&daemon.Input{Event: engine.Event{Kind: engine.KindIMU, IMU: s.drive.Mean(from, at)}, Basis: daemon.BasisMono, Arrival: at, Made: at})
	}
}

func (r rig) settings(t *testing.T) config.IMU {
	driver, bus, _ := strings.Cut(r.name, "/")
	sets := []string{"imu.driver=" + driver, "imu.rate=1000", "imu.bus=" + map[string]string{"spi": devicestest.SPI, "i2c": devicestest.I2C}[bus]}
	if r.name == "bmi088/spi" {
		sets = append(sets, "imu.gyro_bus="+devicestest.GyroSPI)
	}
	s, err := config.Load("", sets)
	if err != nil {
		t.Fatal(err)
	}
	return s.IMU
}

func TestADriveThroughEmulatorDriverAndDaemon(t *testing.T) {
	const rateError = 0.013
	d := newDrive(t)
	want := d.navigate(t, devicestest.Host(emu.NewBench(d)).Clock, func(_ *testing.T, c sampler.Clock) daemon.Source { return direct{d, c} }).figures()
	t.Logf("direct samples: %v", want)
	if want[0].value > 0.05 || want[2].value > 2 {
		t.Fatal("direct samples give no solution to compare with")
	}
	eachRig(t, func(t *testing.T, rig rig) {
		b, settings := emu.NewBench(d), rig.settings(t)
		b.SetRateError(rateError)
		host := fit(b, settings.Driver)
		got := d.navigate(t, host.Clock, func(t *testing.T, c sampler.Clock) daemon.Source {
			host.Clock = c
			source, err := daemon.NewIMUSource(settings, host)
			if err != nil {
				t.Fatal(err)
			}
			return source
		})
		for _, v := range b.Violations() {
			t.Error("violation", v)
		}
		hz, span := rig.nominalHz(t, imu.Opts{RateHz: 1000})*(1+rateError), got.last.Sub(got.first)
		if missing := span.Seconds()*hz + 1 - float64(got.rows); math.Abs(missing) > 0.9 ||
			got.longestStep.Seconds()*hz > 1.5 || span < driveEnd-scoredFrom-catchUpEvery {
			t.Errorf("%d rows in %v at %.1f Hz: %.1f are missing, and the longest step is %v", got.rows, span, hz, missing, got.longestStep)
		}
		t.Logf("%v", got.figures())
		for i, f := range got.figures() {
			if !(f.value <= want[i].value+f.slack) {
				t.Errorf("%s: %.4f, against %.4f with direct samples", f.name, f.value, want[i].value)
			}
		}
	})
}
