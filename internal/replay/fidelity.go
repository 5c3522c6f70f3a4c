package replay

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

// Fidelity says how the replay of a log compares with the rows that the daemon made.
type Fidelity struct {
	// What keeps a replay from being exact.
	OtherBuild    string // both builds, if they differ
	OtherSettings bool
	Withheld      bool
	Smoothed      bool // then no row is compared
	StartsLate    bool // the run's first inputs are not in these files
	Gaps          int
	MissingInputs uint64
	RowsBeforeGap int64
	GapCause      string // of the first, if the log marks it

	Same, Different int64 // rows
	Unmatched       int64 // rows that only the replay has, or only the log
	SameAtFirst     int64 // rows before the first that is not the same

	// The largest differences, where both rows have the value.
	PositionM, VelocityMPerS, AttitudeRad float64
	PositionAt                            clock.Time
}

func (f *Fidelity) add(replayed, logged *engine.Solution, same bool) {
	if same {
		if f.Same++; f.Different+f.Unmatched == 0 {
			f.SameAtFirst++
		}
		return
	}
	f.Different++
	known := replayed.Known & logged.Known
	when := func(want engine.Known, x float64) float64 {
		if known.Has(want) {
			return math.Abs(x)
		}
		return 0
	}
	level := logged.Position
	level.HeightM = replayed.Position.HeightM
	positionM := math.Hypot(when(engine.KnownHorizontal, level.ECEF().Sub(replayed.Position.ECEF()).Norm()),
		when(engine.KnownHeight, replayed.Position.HeightM-logged.Position.HeightM))
	if positionM > f.PositionM {
		f.PositionM, f.PositionAt = positionM, logged.Time
	}
	v, a, b := replayed.Velocity.Vec().Sub(logged.Velocity.Vec()), &replayed.Attitude, &logged.Attitude
	f.VelocityMPerS = max(f.VelocityMPerS, math.Hypot(when(engine.KnownVelocity, math.Hypot(v.X, v.Y)), when(engine.KnownVelocityDown, v.Z)))
	f.AttitudeRad = max(f.AttitudeRad, when(engine.KnownTilt, geo.WrapAngle(a.RollRad-b.RollRad)),
		when(engine.KnownTilt, a.PitchRad-b.PitchRad), when(engine.KnownYaw, geo.WrapAngle(a.YawRad-b.YawRad)))
}

// String returns a few lines for a person. The last one is the verdict.
func (f *Fidelity) String() string {
	var b strings.Builder
	say := func(holds bool, text string) {
		if holds {
			b.WriteString(text + "\n")
		}
	}
	say(f.OtherBuild != "", f.OtherBuild+": the rows need not repeat exactly")
	say(f.OtherSettings, "the settings differ from the log's")
	say(f.StartsLate, "the start of the run is not in this log, so the engine aligned afresh")
	say(f.Gaps > 0, fmt.Sprintf("gaps in the log: %d, with %d inputs missing; the first follows row %d: %q",
		f.Gaps, f.MissingInputs, f.RowsBeforeGap, cmp.Or(f.GapCause, "a part is missing, cut or damaged")))
	if f.Smoothed {
		return b.String() + "smoothed rows are not compared with the logged solution\n"
	}
	if f.Different+f.Unmatched == 0 {
		fmt.Fprintf(&b, "all %d rows are identical to the logged solution", f.Same)
		if f.OtherBuild != "" {
			b.WriteString(": the largest difference is 0")
		}
		return b.String() + "\n"
	}
	say(f.OtherBuild == "" && !f.OtherSettings && !f.Withheld && !f.StartsLate && (f.Gaps == 0 || f.SameAtFirst < f.RowsBeforeGap),
		"these rows should have repeated exactly: this is a fault in navd, or the log was edited")
	fmt.Fprintf(&b, "the first %d rows are identical to the logged solution; %d differ", f.SameAtFirst, f.Different)
	if f.Unmatched > 0 {
		fmt.Fprintf(&b, ", and %d are in only one of the two", f.Unmatched)
	}
	fmt.Fprintf(&b, "\nlargest difference from the logged solution: %.4f m", f.PositionM)
	if f.PositionM > 0 {
		fmt.Fprintf(&b, " (at t = %v)", f.PositionAt)
	}
	fmt.Fprintf(&b, ", %.4f m/s, %.4f°\n", f.VelocityMPerS, f.AttitudeRad/geo.Degree)
	return b.String()
}
