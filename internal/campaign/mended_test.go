package campaign

import (
	"testing"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/sim"
)

// staged returns a run with one chosen fault.
func staged(t *testing.T, s sim.Scenario, kind faultKind, channelName string, fromS, toS, size float64) *trial {
	t.Helper()
	tr, err := prepare(s, toS)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range channels {
		if c.name == channelName {
			tr.faults = append(tr.faults, fault{kind: kind, channel: c, from: s.Start.Add(clock.Seconds(fromS)), to: tr.end, size: size})
		}
	}
	return tr
}

func TestFrozenGyroIsNotIntegrated(t *testing.T) {
	t.Parallel()
	tr := staged(t, rigs[0].scenario(1), frozen, "gyro", 19, 26, 1) // from the middle of a turn
	var worstHeading float64
	o := tr.judge(func(_ *engine.Engine, in *input, row *engine.Solution) {
		if truth := tr.run.Truth(row.Time); in.arrival > tr.faults[0].from && row.Known.Has(engine.KnownYaw) {
			worstHeading = max(worstHeading, scoreRow(row, &truth)[len(quantities)-1].err)
		}
	})
	if o.verdict.failed() || worstHeading > 20 {
		t.Errorf("%v%s; a heading was given out that was %.0f° off", o.verdict, o.grounds, worstHeading)
	}
}

// Left alone, the gate refuses the receiver's velocity, and the lost metres pass for the fixes' wander.
func TestFilterYieldsToAVelocityThatThePositionsBearOut(t *testing.T) {
	t.Parallel()
	tr := staged(t, rig{make: sim.Multirotor}.scenario(1), clipped, "accelerometer", 30, 30.5, 1)
	if o := tr.judge(nil); o.verdict.failed() {
		t.Errorf("%v%s", o.verdict, o.grounds)
	}
}

func TestFilterHoldsAgainstAVelocityThatThePositionsRefute(t *testing.T) {
	t.Parallel()
	tr := staged(t, rigs[0].scenario(1), step, "velocity", 20, 28, 1)
	var resets uint32
	o := tr.judge(func(_ *engine.Engine, _ *input, row *engine.Solution) { resets = row.Resets })
	if o.verdict != recovered || resets > 0 {
		t.Errorf("%v%s, with %d resets", o.verdict, o.grounds, resets)
	}
}

// No gate sees these faults: each reading is near what the last one made the filter believe.
func TestCreepingFaultsAreNoticed(t *testing.T) {
	t.Parallel()
	for name, seed := range map[string]uint64{"frozen position": 838, "step of accelerometer": 560, "step of gyro": 973} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			tr, err := newTrial(seed)
			if err != nil {
				t.Fatal(err)
			}
			if o := tr.judge(nil); o.verdict.failed() {
				t.Errorf("%v: %v%s", tr, o.verdict, o.grounds)
			}
		})
	}
}

func TestVehicleCarriedOffByItsRangesFindsItselfAgain(t *testing.T) {
	t.Parallel()
	tr, err := newTrial(415) // an AUV whose travel times are frozen for 8 s
	if err != nil {
		t.Fatal(err)
	}
	var lastM float64
	tr.judge(func(_ *engine.Engine, _ *input, row *engine.Solution) {
		truth := tr.run.Truth(row.Time)
		lastM = scoreRow(row, &truth)[0].err
	})
	if !(lastM < 1) {
		t.Errorf("%v: it ends %.1f m off", tr, lastM)
	}
}
