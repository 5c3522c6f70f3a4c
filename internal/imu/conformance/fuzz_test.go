package conformance_test

import (
	"testing"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/adis16470"
	"navd/internal/imu/adis16470/adis16470emu"
	"navd/internal/imu/bmi088"
	"navd/internal/imu/bmi088/bmi088emu"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm20948"
	"navd/internal/imu/icm20948/icm20948emu"
	"navd/internal/imu/icm42688"
	"navd/internal/imu/icm42688/icm42688emu"
	"navd/internal/imu/lsm6"
	"navd/internal/imu/lsm6/lsm6emu"
	"navd/internal/imu/mpu"
	"navd/internal/imu/mpu/mpuemu"
)

// noisyPort flips the bits of what a chip answers, for as long as its noise lasts.
type noisyPort struct {
	spi.PortCloser
	noise *[]byte
}

type noisyConn struct {
	spi.Conn
	noise *[]byte
}

func (p noisyPort) Connect(f physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	c, err := p.PortCloser.Connect(f, mode, bits)
	return noisyConn{c, p.noise}, err
}

func (c noisyConn) Tx(w, r []byte) error { return c.TxPackets([]spi.Packet{{W: w, R: r}}) }

func (c noisyConn) TxPackets(packets []spi.Packet) error {
	err := c.Conn.TxPackets(packets)
	for _, p := range packets {
		n := min(len(p.R), len(*c.noise))
		for i, flips := range (*c.noise)[:n] {
			p.R[i] ^= flips
		}
		*c.noise = (*c.noise)[n:]
	}
	return err
}

// noisyChips has one chip of each driver.
func noisyChips(noise *[]byte) []connect {
	noisy := func(p spi.PortCloser) noisyPort { return noisyPort{p, noise} }
	return []connect{
		func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
			return icm42688.NewSPI(noisy(icm42688emu.New(b).SPI()), o)
		},
		func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
			return icm20948.NewSPI(noisy(icm20948emu.New(b).SPI()), o)
		},
		func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
			return mpu.NewSPI(noisy(mpuemu.New(b, mpuemu.MPU9250).SPI()), mpu.MPU9250, o)
		},
		func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
			c := bmi088emu.New(b)
			return bmi088.NewSPI(noisy(c.Accel.SPI()), noisy(c.Gyro.SPI()), o)
		},
		func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
			return lsm6.NewSPI(noisy(lsm6emu.New(b, lsm6emu.LSM6DSO).SPI()), o)
		},
		func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
			return adis16470.NewSPI(noisy(adis16470emu.New(b).SPI()), o)
		},
	}
}

// Whatever a FIFO and its counters say, a driver stays within its room, and can start again.
func FuzzFIFO(f *testing.F) {
	for chip := range noisyChips(nil) {
		f.Add(uint8(chip), uint8(7), []byte{3: 0x10, 20: 0xFF, 63: 0x80})
	}
	f.Fuzz(func(t *testing.T, chip, room uint8, flips []byte) {
		var noise []byte
		chips, b := noisyChips(&noise), emu.NewBench(steady(pose))
		driver, err := chips[int(chip)%len(chips)](b, imu.Opts{Sleep: b.Sleep})
		if err != nil {
			t.Fatal(err)
		}
		r := (&run{T: t, Bench: b, Driver: driver, room: 256}).start()
		noise = flips
		into := make([]imu.Reading, 1+int(room))
		for range 8 {
			r.Sleep(r.pause())
			burst, err := r.Read(into)
			if err != nil {
				break
			}
			if burst.N < 0 || burst.N > len(into) || burst.Waiting < 0 || burst.Lost < 0 {
				t.Fatalf("%+v, with room for %d", burst, len(into))
			}
			for _, s := range into[:burst.N] {
				if !geo.Finite(s.AccelMPerS2.Norm() + s.GyroRadPerS.Norm() + s.MagMicroT.Norm() + s.TempC) {
					t.Fatalf("read %+v", s)
				}
			}
		}
		noise = nil
		r.start().take(20 * r.period())
	})
}
