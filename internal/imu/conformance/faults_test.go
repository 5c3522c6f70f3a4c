package conformance_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"navd/internal/imu"
	"navd/internal/imu/emu"
)

func TestCheckNoticesAPowerCycle(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, steady(pose), imu.Opts{}).start()
		r.takeWhole(settle)
		r.PowerCycle()
		r.Sleep(settle)
		if r.Check() == nil {
			t.Error("Check found nothing")
		}
		r.start().expect(r.takeWhole(observation), pose)
	})
}

func TestAChipVanishesAndReturns(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, steady(pose), imu.Opts{}).start()
		r.takeWhole(settle)
		r.Vanish()
		into := make([]imu.Reading, r.room)
		for range 5 {
			r.Sleep(r.pause())
			if burst, err := r.Read(into); err == nil && burst.N > 0 {
				t.Fatalf("an empty bus was read as %+v", into[0])
			}
		}
		if r.Check() == nil {
			t.Error("Check found nothing")
		}
		if _, err := r.Start(); err == nil {
			t.Error("Start found a chip")
		}
		r.PowerCycle()
		r.Sleep(settle)
		r.start().expect(r.takeWhole(observation), pose)
	})
}

// The daemon may end at any point of Start, and the next one meets the chip as it was left.
func TestStartRecoversFromABusErrorAtAnyPoint(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, steady(pose), imu.Opts{}).start()
		r.FailTransfers(1)
		if _, err := r.Read(make([]imu.Reading, r.room)); !errors.Is(err, emu.ErrBus) {
			t.Errorf("Read gave %v", err)
		}
		for good := 0; ; good++ {
			r.FailTransfersAfter(good, 1000)
			_, err := r.Start()
			r.FailTransfers(0)
			if err == nil {
				break
			}
			r.Sleep(time.Second)
			r.start().expect(r.takeWhole(settle), pose)
		}
	})
}

func TestAnUnknownIdentityIsNamedAndCanBeAccepted(t *testing.T) {
	const identity = 0x5B
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, steady(pose), imu.Opts{})
		r.SetIdentity(identity)
		if _, err := r.Start(); err == nil || !strings.Contains(strings.ToLower(err.Error()), "5b") {
			t.Errorf("Start gave %v", err)
		}
		r = rig.open(t, steady(pose), imu.Opts{AcceptID: identity})
		r.SetIdentity(identity)
		r.start().expect(r.takeWhole(observation), pose)
	})
}

func TestImpossibleSettingsAreNamed(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		for setting, opts := range map[string]imu.Opts{
			"imu.rate": {RateHz: 50000}, "imu.accel_range": {AccelRangeMPerS2: 100 * emu.G}, "imu.gyro_range": {GyroRangeRadPerS: 9000 * emu.Degree},
		} {
			if _, err := rig.connect(emu.NewBench(steady(pose)), opts); err == nil || !strings.Contains(err.Error(), setting) {
				t.Errorf("%s: got %v", setting, err)
			}
		}
	})
}
