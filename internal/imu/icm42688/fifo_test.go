package icm42688_test

import (
	"testing"
	"time"

	"periph.io/x/conn/v3/i2c"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm42688"
	"navd/internal/imu/icm42688/icm42688emu"
)

// spoiler is a bus that changes the next packets read from the FIFO.
type spoiler struct {
	i2c.Bus
	spoil func(packets []byte)
}

func (s *spoiler) Tx(addr uint16, w, r []byte) error {
	err := s.Bus.Tx(addr, w, r)
	if w[0] == 0x30 && s.spoil != nil {
		s.spoil(r)
		s.spoil = nil
	}
	return err
}

// bursts lets six samples gather, spoils them, and returns the next three bursts, 20 ms apart.
func bursts(t *testing.T, spoil func([]byte)) (got [3]imu.Burst) {
	t.Helper()
	accel := geo.Vec3{X: 1, Y: 2, Z: 9}
	b := emu.NewBench(emu.SignalFunc(func(_, _ clock.Mono) imu.Sample { return imu.Sample{AccelMPerS2: accel} }))
	icm42688emu.New(b)
	d, err := icm42688.NewI2C(&spoiler{b.I2C(), spoil}, 0, imu.Opts{RateHz: 50, Sleep: b.Sleep})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := d.Start(); err != nil {
		t.Fatal(err)
	}
	b.Sleep(120 * time.Millisecond)
	var into [6]imu.Reading
	for i := range got {
		if got[i], err = d.Read(into[:]); err != nil {
			t.Fatal(err)
		}
		for _, r := range into[:got[i].N] {
			if r.AccelMPerS2.Sub(accel).Norm() > 0.003 || r.GyroRadPerS != (geo.Vec3{}) {
				t.Errorf("got %+v", r)
			}
		}
		b.Sleep(20 * time.Millisecond)
	}
	return got
}

func TestAnInvalidPacketCostsOnlyItself(t *testing.T) {
	got := bursts(t, func(p []byte) { copy(p[2*16+7:], []byte{0x80, 0, 0x80, 0, 0x80, 0}) })
	if want := [3]imu.Burst{{N: 2, Waiting: 4}, {N: 4, Broken: true, Lost: 1}, {N: 1}}; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestPacketsOutOfStepAreNotDelivered(t *testing.T) {
	got := bursts(t, func(p []byte) { copy(p[20:], p[21:]) })
	if want := [3]imu.Burst{{}, {N: 1, Broken: true}, {N: 1}}; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
