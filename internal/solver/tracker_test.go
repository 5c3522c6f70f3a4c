package solver

import (
	"math"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

var start = clock.FromWeek(2300, 0)

// delayM is an ionosphere that grows a hundred times faster than a quiet one.
func delayM(s float64) float64 { return 3 + 0.04*s }

func distanceM(prn uint8, s float64) float64 { return 22e6 + (250*float64(prn)-800)*s }

// steady returns five satellites on L1 and L2 after s seconds, with an error of errorM in the code.
func steady(s, errorM float64) *gnss.Raw {
	raw := &gnss.Raw{Time: start.Add(clock.Seconds(s))}
	for prn := uint8(1); prn <= 5; prn++ {
		for slot := range 2 {
			metres, ionosphereM := wavelengthM(gnss.GPS, slot), gamma(gnss.GPS, slot)*delayM(s)
			raw.Observations = append(raw.Observations, gnss.Observation{
				Sat: gnss.Sat{PRN: prn}, Signal: gnss.Signal{Band: bands[gnss.GPS][slot], Mode: 'C'},
				RangeM: distanceM(prn, s) + ionosphereM + errorM, PhaseCycles: (distanceM(prn, s) - ionosphereM) / metres,
				DopplerHz: (distanceM(prn, 0) - distanceM(prn, 1)) / metres,
			})
		}
	}
	return raw
}

func TestSmoothingDoesNotDiverge(t *testing.T) {
	k := tracker{maxGapS: roverGapS}
	for i := range 200 {
		k.update(steady(float64(i), float64(1-i%2*2)), "G")
	}
	near(t, "smoothed code", k.tracks[0].smoothed.valueM, distanceM(1, 199)+delayM(199), 0.05)
	near(t, "its age", k.tracks[0].smoothed.ageS, smoothS, 0)
}

func TestWhatEndsAnArc(t *testing.T) {
	step := func(tag time.Duration, codeM, phaseM float64) func(*gnss.Raw) {
		return func(raw *gnss.Raw) {
			raw.Time = raw.Time.Add(tag)
			for i := range raw.Observations {
				o := &raw.Observations[i]
				o.RangeM += codeM
				o.PhaseCycles += phaseM / wavelengthM(gnss.GPS, i%2)
			}
		}
	}
	slip := func(l1, l2 float64) func(*gnss.Raw) {
		return func(raw *gnss.Raw) { raw.Observations[0].PhaseCycles += l1; raw.Observations[1].PhaseCycles += l2 }
	}
	for _, c := range []struct {
		name   string
		change func(*gnss.Raw)
		ended  [2]bool
	}{
		{"clock step in all", step(time.Millisecond, millisecondM, millisecondM), [2]bool{}},
		{"clock step in tags and code", step(-3*time.Millisecond, -3*millisecondM, 0), [2]bool{}},
		{"clock step in the phase", step(0, 0, millisecondM), [2]bool{}},
		{"one cycle on both", slip(1, 1), [2]bool{true, true}},
		{"a slip that only Doppler shows", slip(9, 7), [2]bool{true, true}},
		{"flag", func(raw *gnss.Raw) { raw.Observations[1].Slipped = true }, [2]bool{false, true}},
		{"half cycle", func(raw *gnss.Raw) { raw.Observations[0].HalfCycle = true }, [2]bool{true, false}},
		{"another mode", func(raw *gnss.Raw) { raw.Observations[1].Signal.Mode = 'L' }, [2]bool{false, true}},
		{"gap", func(raw *gnss.Raw) { *raw = *steady(20, 0) }, [2]bool{true, true}},
	} {
		k := tracker{maxGapS: roverGapS}
		for i := range 8 {
			k.update(steady(float64(i)/4, 0), "G")
		}
		before, raw := k.tracks[0].arc, steady(2, 0)
		c.change(raw)
		k.update(raw, "G")
		after := k.tracks[0]
		if ended := [2]bool{after.arc[0] != before[0], after.arc[1] != before[1]}; ended != c.ended {
			t.Errorf("%s: ended %v, want %v", c.name, ended, c.ended)
		}
		if offM := after.smoothed.valueM - raw.Observations[0].RangeM; math.Abs(offM) > 0.05 || (after.smoothed.ageS == 0) != c.ended[0] {
			t.Errorf("%s: the code is smoothed for %g s, and is %g m off", c.name, after.smoothed.ageS, offM)
		}
	}
}
