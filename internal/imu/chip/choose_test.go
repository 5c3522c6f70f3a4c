package chip_test

import (
	"errors"
	"math"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/chip"
)

var menu = chip.Menu{
	Part:        "A",
	Rates:       []chip.Choice{{Hz: 104, Code: 4}, {Hz: 208, Code: 5}, {Hz: 833, Code: 7}},
	AccelG:      []chip.Range{{Full: 3, Code: 0}, {Full: 6, Code: 1}},
	GyroDegPerS: []chip.Range{{Full: 500, PerLSB: 0.0175, Code: 4}, {Full: 1000, Code: 8}, {Full: 2000, Code: 12}},
}

func TestChooseTakesTheNearestRateAndTheNarrowestRange(t *testing.T) {
	for opts, want := range map[*imu.Opts][4]int{
		{}: {5, 1, 8, 0},
		{RateHz: 1000, AccelRangeMPerS2: 29.43, GyroRangeRadPerS: 500 * geo.Degree}: {7, 0, 4, 1},
		{RateHz: 104, AccelRangeMPerS2: 30, GyroRangeRadPerS: 1100 * geo.Degree}:    {4, 1, 12, 0},
	} {
		p, err := menu.Choose(*opts)
		if got := [4]int{int(p.Rate.Code), int(p.Accel.Code), int(p.Gyro.Code), len(p.Notes)}; err != nil || got != want {
			t.Errorf("%+v: codes and notes %v, %v; want %v", *opts, got, err, want)
		}
	}
}

func TestChooseNamesWhatTheChipHas(t *testing.T) {
	for opts, want := range map[*imu.Opts]string{
		{RateHz: 2000}:          "imu.rate: the A cannot be run at 2000 Hz: choose 104, 208 or 833 Hz",
		{RateHz: 5}:             "imu.rate",
		{RateHz: math.NaN()}:    "imu.rate",
		{AccelRangeMPerS2: 100}: "3 or 6 g",
		{GyroRangeRadPerS: -1}:  "imu.gyro_range",
	} {
		_, err := menu.Choose(*opts)
		if _, ok := errors.AsType[*chip.SettingError](err); !ok {
			t.Errorf("%+v: got %v", *opts, err)
		}
		mentions(t, err, want)
	}
}

func TestFilterStaysBelowHalfTheRate(t *testing.T) {
	for rateHz, want := range map[float64]float64{100: 104, 415: 104, 416: 208, 2000: 833} {
		if got := chip.Filter(menu.Rates, rateHz).Hz; got != want {
			t.Errorf("at %v Hz: got %v, want %v", rateHz, got, want)
		}
	}
}

func TestCarryKnowsWhatI2CCanDo(t *testing.T) {
	b := expect(t)
	for rateHz, notes := range map[float64]int{200: 0, 1000: 1} {
		p := chip.Plan{Rate: chip.Choice{Hz: rateHz}}
		if err := b.Carry(&p, 16); err != nil || len(p.Notes) != notes {
			t.Errorf("%v Hz: got %q, %v", rateHz, p.Notes, err)
		}
	}
	mentions(t, b.Carry(&chip.Plan{Rate: chip.Choice{Hz: 2000}}, 16), "at most 1666 Hz")
}

func TestReadingScalesAndSeesClipping(t *testing.T) {
	p, err := menu.Choose(imu.Opts{GyroRangeRadPerS: 500 * geo.Degree})
	if err != nil {
		t.Fatal(err)
	}
	data := []byte{0x40, 0x00, 0xC0, 0x00, 0x00, 0x01}
	r := p.Reading(chip.BigEndian(data), chip.LittleEndian(data))
	accel := geo.Vec3{X: 3, Y: -3, Z: 6.0 / 32768}.Scale(geo.StandardGravity)
	gyro := geo.Vec3{X: 1.12, Y: 3.36, Z: 4.48}.Scale(geo.Degree)
	if r.AccelMPerS2.Sub(accel).Norm() > 1e-12 || r.GyroRadPerS.Sub(gyro).Norm() > 1e-12 || r.Clipped {
		t.Errorf("got %+v", r)
	}
	for raw, want := range map[[2]chip.Raw]bool{
		{{32700}, {0, -28500}}: false, {{0, 0, -32768}}: true, {{32766}}: true, {{}, {0, 28572}}: true,
	} {
		if got := p.Reading(raw[0], raw[1]).Clipped; got != want {
			t.Errorf("%v: clipped %v", raw, got)
		}
	}
}
