package checkup

import (
	"fmt"
	"math"
	"slices"

	"navd/internal/geo"
	"navd/internal/imu"
)

type cause uint8

const (
	slowIMU cause = iota
	accelInG
	gyroInDegrees
	notUpright
	gyroAgainstGravity
	gyroAgainstCourse
	forwardNegated
	lateralNegated
	accelMirrored
	wheelsUnused
	wheelsStopped
	wheelsFrozen
	ticksFrozen
	wheelNegated
	wheelsMirrored
	wheelUnit
	unknownTransponder
	causeCount
)

// Finding is one fault of the set-up.
type Finding struct {
	cause cause
	value float64  // what was measured, in the unit that String gives it
	force geo.Vec3 // of notUpright, in the sensor's axes
	axes  imu.Axes // likewise: those that were declared
}

// Findings is a plain value, with at most one finding of each kind, or of each transponder.
type Findings struct {
	list  [causeCount + maxStrangers]Finding
	count int
}

// List returns the findings, oldest first.
func (f *Findings) List() []Finding { return f.list[:f.count] }

// Texts returns the findings in words, oldest first.
func (f *Findings) Texts() (texts []string) {
	for _, each := range f.List() {
		texts = append(texts, each.String())
	}
	return texts
}

func (f *Findings) add(found Finding) {
	same := func(x Finding) bool {
		return x.cause == found.cause && (x.cause != unknownTransponder || x.value == found.value)
	}
	if !slices.ContainsFunc(f.List(), same) {
		f.list[f.count] = found
		f.count++
	}
}

// String names the cause and what to change.
func (f Finding) String() string {
	const negated = "; check imu.axes, and mend a single negated axis where the data is made, as imu.axes takes no mirror image"
	switch f.cause {
	case slowIMU:
		return fmt.Sprintf("the IMU gives %.3g samples a second, and navd needs %d or more: raise imu.rate, or the rate of the program that sends them", f.value, minRateHz)
	case accelInG:
		return fmt.Sprintf("gravity reads %.2f, not 9.8: the accelerometer's data looks like g; send m/s², or for a file set files.imu.accel_unit = \"g\"", f.value)
	case gyroInDegrees:
		return fmt.Sprintf("the gyros read %.0f rad/s while gravity holds still: the data looks like deg/s; send rad/s, or for a file set files.imu.gyro_unit = \"deg/s\"", f.value)
	case notUpright:
		return fmt.Sprintf("down is %.0f° from where imu.axes puts it, as when z-up data is declared z-down: if the rig is upright, set imu.axes = %q, and check that the first of these points forward",
			f.value, SuggestAxes(f.force, f.axes))
	case gyroAgainstGravity:
		return "the gyros turn against the turning of gravity: an axis of the gyro or the accelerometer is negated" + negated
	case gyroAgainstCourse:
		return "the gyros turn left when the GNSS course turns right: the gyro's vertical axis is negated" + negated
	case forwardNegated:
		return "the IMU feels braking when the GNSS speed rises: the forward axis is negated" + negated
	case lateralNegated:
		return "the IMU feels a left turn when the GNSS track bends right: the lateral axis is negated" + negated
	case accelMirrored:
		return "forward and lateral acceleration disagree on which way the vehicle drives: one of the two axes is negated" + negated
	case wheelsUnused:
		return `wheel data comes, but is used only with vehicle = "car" or "rover"`
	case wheelsStopped:
		return "the wheel data has stopped while GNSS shows motion: check the sensor and the program that sends it"
	case wheelNegated:
		side := "right"
		if f.value > 0 {
			side = "left"
		}
		return "the wheels roll against each other while GNSS shows straight travel: if that was mostly forward, the " + side + " wheel is negated; send both positive forward"
	case wheelsMirrored:
		const seen = "the wheels turn left when the GNSS course turns right: if travel was mostly forward, "
		if f.value < 0 {
			return seen + "both wheels are negated; send them positive forward"
		}
		return seen + "left and right are swapped; exchange them"
	case unknownTransponder:
		return fmt.Sprintf("transponder %.0f is unknown, so its lbl rows are rejected: add it to lbl.transponders", f.value)
	case ticksFrozen:
		return "the wheel ticks are frozen while GNSS shows motion: check the encoders and the program that sends them"
	case wheelsFrozen:
		return fmt.Sprintf("the wheel speed is frozen at %.2f while GNSS shows otherwise: check the sensor and the program that sends it", f.value)
	default:
		return fmt.Sprintf("the wheel speed is %.3g times the GNSS speed: %s; send m/s", f.value, explainRatio(f.value))
	}
}

func explainRatio(ratio float64) string {
	const tolerance = 0.045 // half the way from ft/s to km/h
	for _, unit := range []struct {
		name     string
		perMPerS float64
	}{{"km/h", 3.6}, {"mph", 2.237}, {"knots", 1.944}, {"ft/s", 3.281}, {"cm/s", 100}} {
		if math.Abs(ratio/unit.perMPerS-1) <= tolerance {
			return "the data looks like " + unit.name
		}
	}
	return "its unit or the wheel's size is wrong"
}
