package invensense_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/i2c"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm20948"
	"navd/internal/imu/icm20948/icm20948emu"
	"navd/internal/imu/mpu"
	"navd/internal/imu/mpu/mpuemu"
)

// steady differs on every axis, so that a frame out of step cannot pass for it.
var steady = imu.Sample{
	AccelMPerS2: geo.Vec3{X: 1, Y: -3, Z: 9}, GyroRadPerS: geo.Vec3{X: 0.5, Y: -1, Z: 2},
	MagMicroT: geo.Vec3{X: 20, Y: -8, Z: -41}, TempC: 31,
}

// meddler is a bus on which something may happen around each transfer.
type meddler struct {
	i2c.Bus
	around func(tx func() error) error
}

func (m *meddler) Tx(addr uint16, w, r []byte) error {
	if m.around == nil {
		return m.Bus.Tx(addr, w, r)
	}
	return m.around(func() error { return m.Bus.Tx(addr, w, r) })
}

type wiring func(*emu.Bench, i2c.Bus, imu.Opts) (imu.Driver, error)

func asMPU9250(fitted mpuemu.Model, id uint16) wiring {
	return func(b *emu.Bench, bus i2c.Bus, opts imu.Opts) (imu.Driver, error) {
		mpuemu.New(b, fitted)
		b.SetIdentity(id)
		return mpu.NewI2C(bus, 0, mpu.MPU9250, opts)
	}
}

func asICM20948(b *emu.Bench, bus i2c.Bus, opts imu.Opts) (imu.Driver, error) {
	icm20948emu.New(b)
	return icm20948.NewI2C(bus, 0, opts)
}

func start(t *testing.T, wire wiring, opts imu.Opts) (*emu.Bench, *meddler, imu.Driver, imu.Info) {
	t.Helper()
	b := emu.NewBench(emu.SignalFunc(func(_, _ clock.Mono) imu.Sample { return steady }))
	bus := &meddler{Bus: b.I2C()}
	opts.Sleep = b.Sleep
	d, err := wire(b, bus, opts)
	if err != nil {
		t.Fatal(err)
	}
	info, err := d.Start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if v := b.Violations(); len(v) > 0 {
			t.Error(v)
		}
	})
	return b, bus, d, info
}

func mustBeSteady(t *testing.T, readings []imu.Reading, hasMag bool) {
	t.Helper()
	for _, r := range readings {
		if r.AccelMPerS2.Sub(steady.AccelMPerS2).Norm() > 0.003 || r.GyroRadPerS.Sub(steady.GyroRadPerS).Norm() > 0.001 ||
			math.Abs(r.TempC-steady.TempC) > 0.1 || r.HasMag != hasMag || hasMag && r.MagMicroT.Sub(steady.MagMicroT).Norm() > 0.2 {
			t.Fatalf("got %+v", r)
		}
	}
}

func TestNoFrameIsOutOfStepWhereverTheHostStallsOrTheBusFails(t *testing.T) {
	for name, wire := range map[string]wiring{
		"6050": asMPU9250(mpuemu.MPU6050, 0), "9250": asMPU9250(mpuemu.MPU9250, 0), "20948": asICM20948,
	} {
		t.Run(name, func(t *testing.T) {
			b, bus, d, info := start(t, wire, imu.Opts{RateHz: 1000})
			rng := rand.New(rand.NewPCG(3, 1))
			bus.around = func(tx func() error) error {
				switch rng.IntN(60) {
				case 0:
					b.Sleep(time.Duration(rng.IntN(150e6)))
				case 1:
					return errors.Join(tx(), emu.ErrBus) // it arrived all the same
				}
				return tx()
			}
			var into [16]imu.Reading
			var samples, breaks int
			for range 3000 {
				b.Sleep(2 * time.Millisecond)
				burst, _ := d.Read(into[:])
				mustBeSteady(t, into[:burst.N], info.HasMag)
				if samples += burst.N; burst.Broken {
					breaks++
				}
			}
			if samples < 6000 || breaks < 50 {
				t.Errorf("%d samples and %d breaks", samples, breaks)
			}
		})
	}
}

func TestAnMPU9250WithoutAMagnetometerRunsAsSixAxis(t *testing.T) {
	for id, part := range map[uint16]string{0x70: "MPU-6500", 0x71: "MPU-9250", 0x75: "MPU-9250"} {
		b, _, d, info := start(t, asMPU9250(mpuemu.MPU6500, id), imu.Opts{AcceptID: 0x75})
		if info.Part != part || info.HasMag || !strings.Contains(strings.Join(info.Notes, ";"), "six-axis") {
			t.Errorf("0x%02X: got %+v", id, info)
		}
		b.Sleep(50 * time.Millisecond)
		var into [8]imu.Reading
		if burst, err := d.Read(into[:]); errors.Join(err, d.Check()) != nil || burst.N != len(into) {
			t.Fatalf("0x%02X: got %+v, %v", id, burst, err)
		}
		mustBeSteady(t, into[:], false)
	}
}
