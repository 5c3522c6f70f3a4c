package chip

import (
	"fmt"
	"time"

	"navd/internal/imu"
)

// Step is one write to a register.
type Step struct {
	Reg    Reg
	Value  uint8
	Keep   uint8         // bits that stay as they are found, such as reserved ones
	Ignore uint8         // bits that do not read back; Command for all
	Wait   time.Duration // before the next access
}

// Command is the Ignore of a Step that leaves nothing to read back.
const Command = 0xFF

// Setup is a chip's set-up, in the order of writing.
type Setup []Step

// Sleeper returns the function with which a driver waits.
func Sleeper(opts imu.Opts) func(time.Duration) {
	if opts.Sleep != nil {
		return opts.Sleep
	}
	return time.Sleep
}

// Apply writes every step, and then reads the set-up back.
func (s Setup) Apply(b *Bus, sleep func(time.Duration)) error {
	for _, step := range s {
		value := step.Value
		if step.Keep != 0 {
			found, err := b.Byte(step.Reg)
			if err != nil {
				return err
			}
			value |= found & step.Keep
		}
		if err := b.Write(step.Reg, value); err != nil {
			return err
		}
		if step.Wait > 0 {
			sleep(step.Wait)
		}
	}
	return s.verify(b, "the chip did not take its set-up; check the wiring, and which chip is fitted")
}

// Check reports a register that no longer holds what Apply wrote last. It costs one
// transfer for each register and each change of bank.
func (s Setup) Check(b *Bus) error {
	return s.verify(b, "the chip has lost its set-up; check its supply and wiring")
}

func (s Setup) verify(b *Bus, meaning string) error {
	for i, step := range s {
		mask := ^(step.Keep | step.Ignore)
		if mask == 0 || s[i+1:].writes(step.Reg) {
			continue
		}
		got, err := b.Byte(step.Reg)
		if err != nil {
			return err
		}
		if (got^step.Value)&mask != 0 {
			return fmt.Errorf("%s reads 0x%02X, not 0x%02X: %s", step.Reg, got, got&^mask|step.Value&mask, meaning)
		}
	}
	return b.selectBank(0) // where a probe looks for the identity
}

func (s Setup) writes(r Reg) bool {
	for _, step := range s {
		if step.Reg == r {
			return true
		}
	}
	return false
}
