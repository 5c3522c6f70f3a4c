package conformance_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/emu"
	"navd/internal/imu/mpu"
	"navd/internal/imu/mpu/mpuemu"
)

const (
	scaleDoubt  = 0.001 // data sheets give 16.4 counts per °/s where 16.384 may be meant
	magStep     = 0.1   // µT, over half a count
	tempStep    = 0.3   // °C, over half of the coarsest count
	settle      = 300 * time.Millisecond
	observation = 500 * time.Millisecond
)

// pose differs on every axis, and fits the narrowest ranges.
var pose = imu.Sample{
	AccelMPerS2: geo.Vec3{X: 3.21, Y: -14.7, Z: 9.13},
	GyroRadPerS: geo.Vec3{X: -3.9, Y: 0.0123, Z: 1.37},
	MagMicroT:   geo.Vec3{X: 21.3, Y: -7.9, Z: 44.1},
	TempC:       37.4,
}

func steady(s imu.Sample) emu.Signal {
	return emu.SignalFunc(func(_, _ clock.Mono) imu.Sample { return s })
}

func near(got, want geo.Vec3, step float64) bool {
	w := want.Array()
	for i, d := range got.Sub(want).Array() {
		if !(math.Abs(d) <= step+scaleDoubt*math.Abs(w[i])) {
			return false
		}
	}
	return true
}

// expect holds every reading to within one count of want.
func (r *run) expect(readings []imu.Reading, want imu.Sample) {
	r.Helper()
	for i, got := range readings {
		if !near(got.AccelMPerS2, want.AccelMPerS2, r.info.AccelRangeMPerS2/32000) ||
			!near(got.GyroRadPerS, want.GyroRadPerS, max(r.info.GyroRangeRadPerS/32768, r.rig.gyroCount)) ||
			got.HasMag && !near(got.MagMicroT, want.MagMicroT, magStep) ||
			got.HasTemp && math.Abs(got.TempC-want.TempC) > tempStep || got.Clipped {
			r.Fatalf("reading %d is\n%+v, want\n%+v", i, got, want)
		}
	}
	if mag := slices.ContainsFunc(readings, func(x imu.Reading) bool { return x.HasMag }); mag != r.info.HasMag {
		r.Errorf("a field came: %v, but Info.HasMag is %v", mag, r.info.HasMag)
	}
}

func TestValuesFromTheFirstSampleOn(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		for _, c := range []struct{ hz, g, degPerS float64 }{{100, 2, 250}, {200, 4, 500}, {450, 8, 1000}, {1000, 16, 2000}} {
			t.Run(fmt.Sprint(c.hz, "Hz"), func(t *testing.T) {
				opts := imu.Opts{RateHz: c.hz, AccelRangeMPerS2: c.g * emu.G, GyroRangeRadPerS: c.degPerS * emu.Degree}
				r := rig.open(t, steady(pose), opts).start()
				if i := r.info; !strings.Contains(i.Part, rig.part) || i.HasMag != rig.hasMag || math.Abs(i.RateHz/c.hz-1) > 0.2 ||
					i.AccelRangeMPerS2 < 0.99*opts.AccelRangeMPerS2 || i.GyroRangeRadPerS < 0.99*opts.GyroRangeRadPerS {
					t.Errorf("set up as %+v", i)
				}
				r.expect(r.takeWhole(observation), pose)

				// The other sign, near the end of the range. The field changes only if the
				// magnetometer's data is released.
				other := imu.Sample{
					AccelMPerS2: pose.AccelMPerS2.Scale(-0.6 * c.g), GyroRadPerS: pose.GyroRadPerS.Scale(-c.degPerS / 250),
					MagMicroT: pose.MagMicroT.Scale(-2), TempC: -12.3,
				}
				r.SetSignal(steady(other))
				r.takeWhole(time.Second + settle) // some chips give their temperature once a second
				r.expect(r.takeWhole(observation), other)
			})
		}
	})
}

func TestClippingIsFlagged(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		r := rig.open(t, steady(pose), imu.Opts{}).start()
		for i := range 12 {
			beyond, s := geo.Identity()[i%3].Scale(float64(1-i/6*2)*1.5), pose
			if i%6 < 3 {
				s.AccelMPerS2 = beyond.Scale(r.info.AccelRangeMPerS2)
			} else {
				s.GyroRadPerS = beyond.Scale(r.info.GyroRangeRadPerS)
			}
			r.SetSignal(steady(s))
			r.takeWhole(settle)
			readings := r.takeWhole(settle)
			if want := settle.Seconds() * r.info.RateHz; float64(len(readings)) < 0.9*want {
				t.Fatalf("%d of %.0f clipped samples came", len(readings), want)
			}
			for _, got := range readings {
				share := max(got.AccelMPerS2.Dot(beyond)/r.info.AccelRangeMPerS2, got.GyroRadPerS.Dot(beyond)/r.info.GyroRangeRadPerS) / 1.5
				if !got.Clipped || share < 0.99 {
					t.Fatalf("%+v was read as %+v", s, got)
				}
			}
		}
	})
}

func TestMagneticOverflowIsNoField(t *testing.T) {
	eachRig(t, func(t *testing.T, rig rig) {
		magnet := pose
		magnet.MagMicroT = geo.Splat(2000)
		for _, got := range rig.open(t, steady(magnet), imu.Opts{}).start().takeWhole(observation) {
			if got.HasMag {
				t.Fatalf("the overflow was read as %v", got.MagMicroT)
			}
		}
	})
}

func TestMPU9250ThatAnswers0x70RunsAsSixAxis(t *testing.T) {
	for name, connect := range map[string]connect{"spi": mpuOnSPI(mpuemu.MPU6500, mpu.MPU9250), "i2c": mpuOnI2C(mpuemu.MPU6500, mpu.MPU9250)} {
		t.Run(name, func(t *testing.T) {
			r := rig{connect: connect}.open(t, steady(pose), imu.Opts{}).start()
			if r.info.HasMag || r.info.Part != "MPU-6500" || len(r.info.Notes) == 0 {
				t.Errorf("set up as %+v", r.info)
			}
			r.expect(r.takeWhole(observation), pose)
		})
	}
}
