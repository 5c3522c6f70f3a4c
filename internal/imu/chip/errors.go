package chip

import "fmt"

// SettingError is a setting that the chip cannot meet, however often it is tried.
type SettingError struct {
	Setting string // such as "imu.rate"
	Problem string // what was asked for, and what the chip has
}

func (e *SettingError) Error() string { return e.Setting + ": " + e.Problem }

// IdentityError is an identity register that names no known part.
type IdentityError struct {
	Reg  Reg
	Got  uint8
	Want string // the known values and their parts
}

// Silent reports the values that a bus gives when no chip drives it.
func (e *IdentityError) Silent() bool { return e.Got == 0x00 || e.Got == 0xFF }

func (e *IdentityError) Error() string {
	if e.Silent() {
		return fmt.Sprintf("%s reads 0x%02X, so no chip answers: check the supply, the wiring and imu.bus", e.Reg, e.Got)
	}
	return fmt.Sprintf("%s reads 0x%02X, not %s: check which chip is fitted; if it is a compatible one, set imu.accept_id = 0x%02X",
		e.Reg, e.Got, e.Want, e.Got)
}

// CountError is a FIFO count that no FIFO of the chip's size can give, as when nothing drives the bus.
type CountError int

func (e CountError) Error() string {
	return fmt.Sprintf("the FIFO's count reads %d, more than it holds: check the chip's supply and wiring", int(e))
}
